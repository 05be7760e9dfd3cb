"""A column of text to its distinct values: spellings merged, gaps marked, numbers recognised."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Floats, Ints

LOOKS_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "?", "-", "--", "—", "–", "."}
    | {"unknown", "missing", "#value!", "#ref!", "#div/0!", "#name?", "#null!", "\\n"}
)
_NUMBER = re.compile(r"[+-]?(?:(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]{1,2})?")
_NUMERIC_SHARE = 0.85
_AMOUNT = re.compile(
    r"([$€£¥]?) ?(-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?) ?([$€£¥%]| [^\W\d]{1,6}|)"
)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+|[^\W\d_]+")


@dataclass(frozen=True, eq=False)
class Values:
    codes: Ints
    """Each node's position in `labels`, or MISSING."""
    labels: tuple[str, ...]
    """The commonest spelling of each value. Numbers come in order, then text from A to Z."""
    numbers: Floats | None
    """Each label's number if nearly all cells hold one, with NaN for the few that do not."""
    respelt: tuple[tuple[str, ...], ...]
    """The spellings of each value that had several."""
    absent: tuple[str, ...]
    """The non-empty spellings that were taken as missing."""

    @property
    def counts(self) -> Ints:
        return np.bincount(self.codes[self.codes != MISSING], minlength=len(self.labels))

    def node_numbers(self) -> Floats:
        """Each node's number, with NaN for none."""
        assert self.numbers is not None
        return np.append(self.numbers, np.nan)[self.codes]


def read_values(
    cells: "pd.Series[str]", missing: Collection[str] = (), keep: Collection[str] = ()
) -> Values:
    cell_codes, distinct = pd.factorize(cells)
    spellings: list[str] = distinct.tolist()
    uses = np.bincount(cell_codes, minlength=len(spellings))
    gaps = (LOOKS_MISSING - {value_key(v) for v in keep}) | {value_key(v) for v in missing}

    amounts = _amounts(spellings)
    members: dict[str | float, list[int]] = {}
    absent = []
    for i in np.argsort(-uses, kind="stable").tolist():
        key = value_key(spellings[i])
        if key not in gaps:
            members.setdefault(amounts.get(i, key), []).append(i)
        elif key != "":
            absent.append(spellings[i].strip())

    keys = sorted(members, key=lambda key: (isinstance(key, str), key))
    recode = np.full(len(spellings), MISSING)
    recode[[i for key in keys for i in members[key]]] = np.repeat(
        np.arange(len(keys)), [len(members[key]) for key in keys]
    )
    codes = recode[cell_codes]
    numbers = np.array([np.nan if isinstance(key, str) else key for key in keys])
    known = codes[codes != MISSING]
    numeric = len(known) > 0 and np.isfinite(numbers[known]).mean() >= _NUMERIC_SHARE
    return Values(
        codes=codes,
        labels=tuple(_label(key, spellings[members[key][0]]) for key in keys),
        numbers=numbers if numeric else None,
        respelt=tuple(tuple(spellings[i] for i in m) for m in members.values() if len(m) > 1),
        absent=tuple(dict.fromkeys(absent)),
    )


def value_key(text: str) -> str | float:
    """Equal for `Female`, `female ` and `Female.`, and for `1` and `1.0`. `007` is text."""
    folded = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if _NUMBER.fullmatch(folded):
        return float(folded)
    return folded if folded in LOOKS_MISSING else folded.removesuffix(".")


def words_of(column: str) -> list[str]:
    """The lower-case words of a heading: `userID`, `user_id` and `User Id` give the same."""
    return [word.casefold() for word in _WORD.findall(column)]


def _amounts(spellings: list[str]) -> dict[int, float]:
    """The numbers in cells such as $1,200 or 12 kg, if nearly all have the same unit."""
    if not any((found := _AMOUNT.fullmatch(x)) and (found[1] or found[3]) for x in spellings[:20]):
        return {}
    by_unit: dict[str, dict[int, float]] = {}
    for i, spelling in enumerate(spellings):
        if found := _AMOUNT.fullmatch(spelling):
            by_unit.setdefault(found[1] + found[3], {})[i] = float(found[2].replace(",", ""))
    amounts = max(by_unit.values(), key=len)
    return amounts if len(amounts) >= _NUMERIC_SHARE * len(spellings) else {}


def _label(key: str | float, spelling: str) -> str:
    if isinstance(key, float) and key.is_integer() and key == value_key(spelling):
        return str(int(key))
    return " ".join(spelling.split()) or "(empty)"
