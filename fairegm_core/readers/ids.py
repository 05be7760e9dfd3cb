"""Ids are text. Only the ways in which programs respell one id are undone."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted

# An exponent needs a point or a sign, because "12E3" is as likely to be a code as a number.
_AS_FLOAT = re.compile(
    r"-?(?:0|[1-9][0-9]{0,24})(?:\.[0-9]{1,30}(?:[eE][+-]?[0-9]{1,2})?|[eE]\+[0-9]{1,2})"
)
_UNTIDY = r"""[^ -~]|^["']|  |^[-?]+$|^-?[0-9]+(?:\.[0-9]|[eE]\+)"""
_PLACEHOLDERS = ("-", "--", "?", "–", "—")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\ufeff"))
_BEYOND_FLOATS = r"^-?[0-9](?:\.[0-9]+)?[eE]\+?(?:1[5-9]|[2-9][0-9])$"
_FLOAT_DIGITS = 15


@dataclass(frozen=True, eq=False)
class Ids:
    codes: Ints
    """Each row's position in `distinct`, or MISSING where its cell is empty."""
    distinct: "pd.Index[str]"

    @property
    def filled(self) -> int:
        return int((self.codes != MISSING).sum())

    @property
    def is_unique(self) -> bool:
        return len(self.distinct) == self.filled > 0


def read_ids(cells: "pd.Series[str]") -> Ids:
    codes, spellings = pd.factorize(cells)
    tidy = pd.Series(spellings, dtype=str)
    untidy = tidy.str.contains(_UNTIDY)
    if not untidy.any() and not (tidy == "").any():
        return Ids(codes, pd.Index(tidy))
    tidy[untidy] = [tidy_id(text) for text in tidy[untidy].tolist()]
    recode, distinct = pd.factorize(tidy.mask(tidy == ""))
    return Ids(recode[codes], pd.Index(distinct, dtype=str))


def tidy_id(text: str) -> str:
    """838.0, 8.38e+02 and "838" all give 838. 007 and 1.10 stay as they are."""
    text = tidy_text(text)
    if text.isdecimal():
        return unicodedata.normalize("NFKC", text)  # East Asian keyboards type wide digits.
    if text in _PLACEHOLDERS:
        return ""
    if len(text) >= 2 and text[0] == text[-1] and text[0] in "\"'" and text[0] not in text[1:-1]:
        text = text[1:-1].strip()
    if _AS_FLOAT.fullmatch(text) and (number := Decimal(text)) == int(number):
        return str(int(number))
    return text


def tidy_text(text: str) -> str:
    """One way to write each accent, single spaces, and no invisible marks."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def check_precision(name: str, cells: "pd.Series[str]") -> list[str]:
    """Long ids that passed through floating point have lost digits, and may have merged."""
    rounded = cells[cells.str.contains(_BEYOND_FLOATS)]
    if rounded.empty:
        return []
    example = quoted(rounded.iloc[0])
    if rounded.str.len().max() < _FLOAT_DIGITS + len(".e+17"):
        raise FairEGMError(
            f"A spreadsheet has rounded the long ids in {quoted(name)}, such as {example}, "
            "so export the data again with the id columns formatted as text."
        )
    return [
        f"{quoted(name)} stores long ids such as {example} as numbers, which keep about 15 "
        "digits. Ids that differ only after that were already merged in the file."
    ]


def share_found(ids: "pd.Index[str]", among: "pd.Index[str]") -> float:
    return float((positions_in(among, ids) != MISSING).mean()) if len(ids) else 0.0


def positions_in(known: "pd.Index[str]", wanted: "pd.Index[str]") -> Ints:
    """Where each wanted id is among the known ones, or MISSING."""
    if wanted.empty:
        return np.zeros(0, dtype=np.intp)
    codes, _ = pd.factorize(known.append(wanted))
    found = codes[len(known) :]
    return np.where(found < len(known), found, MISSING)


def whole_numbers(ids: "pd.Index[str]") -> Ints | None:
    """The ids as numbers, if all of them could be row numbers."""
    if len(ids) == 0 or not ids.str.fullmatch("0|[1-9][0-9]{0,8}").all():
        return None
    return ids.astype("int64[pyarrow]").to_numpy(dtype=np.int64)


def bare_numbers(labels: list[str]) -> list[str] | None:
    """7 and 12 for id7 and id12: the numbers, if all the labels have the same word before one."""
    found = [re.fullmatch(r"([^\W\d]+[ ._-]?)([0-9]+)", label) for label in labels]
    if not all(found) or len({match[1] for match in found if match}) != 1:
        return None
    return [match[2] for match in found if match]


def is_serial(ids: Ids) -> bool:
    """Whether the column only numbers its rows, from 0 or from 1, in any order."""
    numbers = whole_numbers(ids.distinct) if ids.is_unique else None
    return numbers is not None and bool(numbers.min() <= 1 and np.ptp(numbers) == len(numbers) - 1)
