"""What surveys write for yes, for no, and for "nobody"."""

import re

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Bools
from fairegm_core.prepare.distinct import LOOKS_MISSING, value_key

YES = frozenset({1.0, "x", "y", "yes", "true", "t", "✓", "✔", "ja", "oui", "sí", "si", "checked"})
NO = frozenset({0.0, "n", "no", "false", "f", "never", "none", "nein", "non", "nee", "unchecked"})
"""Both as `value_key` gives them."""

_NOBODY_WORDS = LOOKS_MISSING | {
    *("none", "nobody", "no one", "noone", "no-one", "nil", "no answer", "not applicable"),
    *("don't know", "don’t know", "refused", "skipped", "(blank)", "niemand", "keiner", "nadie"),
}
_NUMBER_CODE = re.compile(r"0+|-[1-9]|-?(?:9+[6-9]|77+|88+)|-66+")


def is_nobody_word(text: str) -> bool:
    return value_key(text) in _NOBODY_WORDS


def are_codes(ids: "pd.Index[str]") -> Bools:
    """`is_code` for many ids, which are already tidy."""
    are_words = ids.str.lower().isin([*_NOBODY_WORDS, *(f"{word}." for word in _NOBODY_WORDS)])
    return np.asarray(are_words | ids.str.fullmatch(_NUMBER_CODE.pattern))


def is_code(text: str) -> bool:
    """Whether the text could stand for "nobody" or "no answer". It could be an id all the same."""
    return bool(_NUMBER_CODE.fullmatch(text)) or (not text.isdecimal() and is_nobody_word(text))
