"""What surveys write for yes, for no, and for "nobody"."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Bools
from fairegm_core.prepare.distinct import LOOKS_MISSING, value_key, words_of
from fairegm_core.readers.options import ANY, NEGATIVE, NONE

_YES = "x y yes true t ✓ ✔ ja oui sí si sì sim tak да evet はい 是 wahr vrai verdadero checked"
_NO = "n no false f never none nein non nee não nie нет hayır いいえ 否 falsch faux falso unchecked"
YES, NO = frozenset({1.0, *_YES.split()}), frozenset({0.0, *_NO.split()})
"""Both as `value_key` gives them."""
GAPS = LOOKS_MISSING - {"-", "–"}  # Beside a plus, those are signs.
NEGATIVE_NUMBER = r"[-−–(][0.,]*[1-9][0-9.,eE+-]*\)?|[0.,]*[1-9][0-9.,]*-"

_NOBODY_WORDS = LOOKS_MISSING | {
    *("none", "nobody", "no one", "noone", "no-one", "nil", "no answer", "not applicable"),
    *("don't know", "don’t know", "refused", "skipped", "(blank)", "niemand", "keiner", "nadie"),
}
_NUMBER_CODE = re.compile(r"0+|-[1-9]|-?(?:9+[6-9]|77+|88+)|-66+")
_DENIAL = re.compile(
    r"\b(?:(?:no|not|non|none|never|ex|former|foe|banned|muted?|maybe)\b|un(?:follow|friend|"
    r"sub|like|confirm)|dis(?:lik|trust)|block|pending|declin|reject|refus|denied|ignor|remov|"
    r"delet|cancel|expired|withdr|inactive|negativ|enem|hostil|hate|avoid|stranger|bloq|ablehn)"
)
_KIND_OF_TIE = re.compile(
    r"friend|famil|kin\b|relative|sibling|parent|child|spouse|partner|marri|colleague|work|class|"
    r"neighbo|acquaint|advi[cs]|mentor|manag|report|collab|author|cite|follow|mention|repl|tweet|"
    r"mail|chat|call|phone|sms|messag|meet|person|direct|mutual|weak|strong|close|dai|week|month|"
    r"often|sometimes|rarely|day\b|professional|social|business|school|other"
)


def denies(text: str) -> bool:
    """Whether a value or a heading, such as "blocked" or "not at all", speaks against a tie."""
    return bool(_DENIAL.search(" ".join(words_of(text))))


def is_kind_of_tie(text: str) -> bool:
    return bool(_KIND_OF_TIE.search(text.casefold()))


def is_nobody_word(text: str) -> bool:
    return value_key(text) in _NOBODY_WORDS


def are_codes(ids: "pd.Index[str]") -> Bools:
    """`is_code` for many ids, which are already tidy."""
    are_words = ids.str.lower().isin([*_NOBODY_WORDS, *(f"{word}." for word in _NOBODY_WORDS)])
    return np.asarray(are_words | ids.str.fullmatch(_NUMBER_CODE.pattern))


def is_code(text: str) -> bool:
    """Whether the text could stand for "nobody" or "no answer". It could be an id all the same."""
    return bool(_NUMBER_CODE.fullmatch(text)) or (not text.isdecimal() and is_nobody_word(text))


def rows_with(cells: "pd.Series[str]", values: Sequence[str]) -> Bools:
    """NEGATIVE and ANY stand for many values, and NONE for none."""
    found = np.zeros(len(cells), dtype=bool)
    if NEGATIVE in values:
        found |= cells.str.fullmatch(NEGATIVE_NUMBER).to_numpy(bool)
    if ANY in values:
        found |= ~cells.str.lower().isin(GAPS).to_numpy(bool)
    if chosen := {value_key(value) for value in values if value not in (NEGATIVE, ANY, NONE)}:
        found |= cells.isin([x for x in cells.unique() if value_key(x) in chosen]).to_numpy(bool)
    return found
