"""Times in any usual spelling, as milliseconds since 1970, and the periods that they fall in."""

import re
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.tseries.api import guess_datetime_format

from fairegm_core.common.arrays import Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.own_lists.cells.text import Cells, as_array, as_series, as_text, numbers
from fairegm_core.prepare.distinct import LOOKS_MISSING

DAY = 86_400_000
NO_TIME = -(2**62)
ISO = "ISO8601"
_COUNTED = {
    "spreadsheet days": (DAY, -25_569 * DAY),
    "seconds": (1e3, 0),
    "milliseconds": (1, 0),
    "microseconds": (1e-3, 0),
    "nanoseconds": (1e-6, 0),
}
"""The length of each unit, and when the count starts."""
_PLAUSIBLE = (631e9, 4102e9)
"""From 1990 to 2100."""
_THREE_NUMBERS = re.compile(r"[0-9]{1,2}([./-])[0-9]{1,2}\1[0-9]{2}(?:[0-9]{2})?(?![0-9])")
_TRIED = 500


def time_forms(cells: "pd.Series[str]", *, is_headed: bool) -> list[str]:
    """The spellings that fit all the cells: none, one, or both of day first and month first.
    Numbers are times only under a heading that says so."""
    distinct = pd.Series(cells.unique())
    distinct = distinct[~distinct.str.lower().isin(LOOKS_MISSING)]
    if distinct.empty:
        return []
    first = str(distinct.iloc[0])
    forms = [ISO] if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{8}T[0-9]", first) else []
    if np.isfinite(numbers(distinct[:1])).all():
        forms = ["%Y%m%d", "%Y%m%d%H", "%Y%m%d%H%M%S", *_COUNTED] if is_headed else []
    elif _THREE_NUMBERS.match(first):
        # Nobody writes the month first with points.
        return [form for form in ("dmy", "mdy")[: 2 - ("." in first[:3])] if _fits(distinct, form)]
    elif len(first) < 60 and re.search("(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])", first):
        with warnings.catch_warnings(action="ignore"):
            guess = guess_datetime_format(first)
        forms += [guess, "mixed"] if guess and "%d" in guess else []
    elif re.match("[0-9]{1,2}[ -][A-Za-z]{3}[ -][0-9]{2}", first):
        forms = ["mixed"]
    return next(([form] for form in forms if _fits(distinct, form)), [])


def read_times(cells: Cells, form: str, where: str) -> Ints:
    """In UTC where the cells state a zone, and otherwise as written. NO_TIME for a gap."""
    array = as_array(cells)
    if pa.types.is_temporal(array.type):
        moments = pc.cast(array, pa.timestamp("ms"), safe=False)
        return np.asarray(moments.cast(pa.int64()).fill_null(NO_TIME).to_numpy())
    coded = pc.dictionary_encode(array, null_encoding="encode")
    texts = as_series(coded.dictionary)
    times = _parsed(texts, form)
    unread = texts[times == NO_TIME]
    if len(unread := unread[~unread.str.lower().isin(LOOKS_MISSING)]):
        raise FairEGMError(
            f"{where} has the time {quoted(unread.iloc[0])}, which is not written like the first "
            "ones, so write them all as in 2026-03-01 09:30:00."
        )
    return np.asarray(times[coded.indices.to_numpy()])


def period_starts(times: Ints, period: str) -> Ints:
    """The day on which each time's period starts. A week starts on Monday."""
    days = times // DAY
    if period == "week":
        days = days - (days + 3) % 7
    elif period == "month":
        days = days.astype("datetime64[D]").astype("datetime64[M]").astype("datetime64[D]")
    return np.where(times == NO_TIME, NO_TIME, days.astype(np.int64))


def day_text(day: int) -> str:
    return "" if day == NO_TIME else str(np.datetime64(day, "D"))


def _fits(distinct: "pd.Series[str]", form: str) -> bool:
    some = distinct.iloc[:: 1 + len(distinct) // _TRIED]
    times = _parsed(some, form)
    return bool(((times > _PLAUSIBLE[0]) & (times < _PLAUSIBLE[1])).mean() > 0.9) and (
        form not in ("dmy", "mdy") or bool((times != NO_TIME).all())
    )


def _parsed(texts: "pd.Series[str]", form: str) -> Ints:
    if form in _COUNTED:
        unit, start = _COUNTED[form]
        moments = np.round(numbers(texts) * unit + start)
        return np.where(abs(moments) < _PLAUSIBLE[1], moments, NO_TIME).astype(np.int64)
    if form in ("dmy", "mdy"):
        day, month = (r"\1", r"\2") if form == "dmy" else (r"\2", r"\1")
        pattern = "^([0-9]{1,2})[./-]([0-9]{1,2})[./-](?:20)?([0-9]{2}),?"
        texts = texts.str.replace(pattern, rf"20\3-{month}-{day}", regex=True)
        # pandas would take a thirteenth month for the day.
        texts = texts.mask(texts.str.contains("^[0-9]{4}-(?:1[3-9]|[2-9][0-9])"), "")
        form = "mixed" if texts.str.contains("[AaPp][Mm]").any() else ISO
    if form == ISO:
        texts = texts.str.replace(r" ?(?:UTC|GMT)$|Z\[UTC\]$", "Z", regex=True)
        for zone in (None, "UTC"):  # Arrow is many times faster, where all are spelt alike.
            try:
                exact = pc.cast(as_text(texts), pa.timestamp("ns", zone))
                return np.asarray(exact.cast(pa.int64()).to_numpy() // 1_000_000)
            except pa.ArrowInvalid:
                continue
    with warnings.catch_warnings(action="ignore"):
        found = pd.to_datetime(texts, format=form, utc=True, errors="coerce")
    whole = found.dt.tz_localize(None).to_numpy("datetime64[ms]").astype(np.int64)
    return np.where(found.isna(), NO_TIME, whole)
