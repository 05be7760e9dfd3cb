"""Whether a cell says that a suggestion was taken up."""

import re
from collections.abc import Collection

from fairegm_core.prepare.distinct import LOOKS_MISSING, value_key, words_of
from fairegm_core.readers.codes import NO, YES

_TAKEN = (
    "click clicks clicked accept accepted follow followed connect connected invite invited add "
    "added like liked tap tapped converted taken"
)
_PASSED = (
    "not no un ignore ignored dismiss dismissed skip skipped decline declined reject rejected "
    "hide hidden remove removed impression shown seen view viewed"
)
TAKEN_WORDS, _PASSED_WORDS = frozenset(_TAKEN.split()), frozenset(_PASSED.split())


def is_taken(text: str, chosen: Collection[str] = ()) -> bool | None:
    """None if the text could mean either. A count above 0, or a time, is a yes."""
    key, words = value_key(text), words_of(text)
    if chosen:
        return key in map(value_key, chosen)
    if isinstance(key, float):
        return key > 0 if key >= 0 else None
    if key in NO or key in LOOKS_MISSING or key == "nat" or _PASSED_WORDS.intersection(words):
        return False
    is_time = re.match("[0-9]{1,4}[./-][0-9]{1,2}[./-][0-9]{1,4}", text)
    return True if key in YES or is_time or (words and TAKEN_WORDS.issuperset(words)) else None
