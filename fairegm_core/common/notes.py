"""Puts the notes that matter first, and folds those that say the same of many columns."""

import re
from collections.abc import Iterable

from fairegm_core.common.wording import listed

_QUOTED = "“([^”]*)”"
_PARTICULARS = re.compile(rf"(?:{_QUOTED}|[0-9][0-9,.]*(?: more)?)(?:, | and )?|s\b")
_MOST_ALIKE = 3


class Weighty(str):
    """A note on something that changes the graph, and that the user may not have meant."""

    __slots__ = ()


def ranked(notes: Iterable[str]) -> list[str]:
    alike: dict[str, list[str]] = {}
    for note in sorted(dict.fromkeys(notes), key=lambda note: not isinstance(note, Weighty)):
        alike.setdefault(_PARTICULARS.sub("", note), []).append(str(note))
    return [note for group in alike.values() for note in _folded(group)]


def _folded(notes: list[str]) -> list[str]:
    if len(notes) <= _MOST_ALIKE:
        return notes
    first = set(re.findall(_QUOTED, notes[0]))
    others = (name for note in notes[1:] for name in re.findall(_QUOTED, note))
    subjects = listed(dict.fromkeys(name for name in others if name not in first))
    about = f", on {subjects}" if subjects else ""
    return [f"{notes[0]} There are {len(notes) - 1:,} more notes like this{about}."]
