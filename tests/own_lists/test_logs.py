"""A log gives a row for each time that a list was shown, whatever its form."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_lists.options import ListOptions
from fairegm_core.own_lists.rows.sorting import order_by
from fairegm_core.readers.question import QuestionError
from tests.own_lists.invented import IDS, World, csv, lines, read, zipped

WORLD = World(IDS["from 1"])
DAYS = [f"2026-03-{day}" for day in (13, 14, 15, 16)]


def make_log():
    """Up to two lists of five a day for each person. Those with an odd id are in variant b."""
    rng, rows = np.random.default_rng(0), []
    for u in WORLD.ids:
        for day in DAYS:
            for hour in range(rng.integers(3)):
                time = pd.Timestamp(day) + pd.Timedelta(hours=3 + 12 * hour, minutes=u)
                for place, v in enumerate(rng.permutation(WORLD.whom(u))[:5], start=1):
                    rows.append((time, u, v, place, int(rng.random() < 0.2), "ab"[u % 2]))
    return pd.DataFrame(rows, columns=["time", "user", "shown", "place", "clicked", "variant"])


LOG = make_log()
PLAIN = LOG.drop(columns="variant")
WANTED = Counter(zip(LOG["user"], LOG["shown"], LOG["place"], LOG["clicked"], strict=True))
LISTS = Counter((u, *each) for (u, _), each in LOG.groupby(["user", "time"])["shown"])
CLICKS = ListOptions(outcome_column="clicked")


def showings(reading):
    lists, places = np.nonzero(reading.rows >= 0)
    ends = reading.owners[lists] + 1, reading.rows[lists, places] + 1
    return Counter(zip(*ends, places + 1, reading.taken[lists, places].astype(int), strict=True))


def whole_lists(reading):
    return Counter(map(tuple, np.column_stack([reading.owners, reading.rows]) + 1))


def by_part(reading):
    counts = np.bincount(reading.parts, (reading.rows >= 0).sum(axis=1))
    return dict(zip(reading.part_names, counts, strict=True))


def asked(data, options=CLICKS):
    with pytest.raises(QuestionError) as caught:
        read(WORLD, data, options)
    return caught.value


SECONDS = LOG["time"].astype("datetime64[s]").astype(np.int64)
TIMES = {
    **{
        form: LOG["time"].dt.strftime(form)
        for form in (
            *("%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.%f UTC", "%Y-%m-%d %H:%M:%S+00"),
            *("%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M %p", "%Y/%m/%d %H:%M"),
            *("%d %b %Y %H:%M", "%a, %d %b %Y %H:%M:%S GMT", "%B %d, %Y %H:%M", "%Y%m%d%H%M%S"),
            *("%Y-%m-%d", "%Y%m%d", "%d-%b-%y", "%m/%d/%Y"),
        )
    },
    "zone": (LOG["time"] + pd.Timedelta(hours=11)).dt.strftime("%Y-%m-%dT%H:%M:%S+11:00"),
    "seconds": SECONDS,
    "milliseconds": SECONDS * 1000,
    "nanoseconds": SECONDS * 10**9,
    "spreadsheet": SECONDS / 86_400 + 25_569,
}


@pytest.mark.parametrize("form", TIMES)
def test_every_spelling_of_a_time_gives_the_same_showings_and_days(form):
    data = csv(PLAIN.assign(time=TIMES[form]))
    reading = read(WORLD, data, ListOptions(by="time", outcome_column="clicked"))
    assert showings(reading) == WANTED
    assert whole_lists(reading) == LISTS
    assert by_part(reading) == LOG.groupby(LOG["time"].dt.strftime("%Y-%m-%d")).size().to_dict()


NESTED = [
    {"at": str(time), "viewer": int(u), "shown": each["shown"].tolist()}
    | {"clicked": each.query("clicked == 1")["shown"].tolist()}
    for (u, time), each in LOG.groupby(["user", "time"])
]
REQUESTS = LOG.groupby(["user", "time"]).ngroup()
FORMS = {
    "shuffled": csv(PLAIN.sample(frac=1, random_state=0)),
    "newest first": csv(PLAIN[::-1]),
    "typed": PLAIN.assign(clicked=LOG["clicked"] == 1).to_parquet(),
    "zoned": PLAIN.assign(time=LOG["time"].dt.tz_localize("UTC")).to_parquet(),
    "from zero": csv(PLAIN.assign(place=LOG["place"] - 1)),
    "no places": csv(PLAIN.drop(columns="place")),
    "scores": csv(
        PLAIN.drop(columns="place")
        .assign(score=1 / LOG["place"])[::-1]
        .sample(frac=1, random_state=0)
    ),
    "scrolled": csv(PLAIN.assign(time=LOG["time"] + pd.to_timedelta(LOG["place"], "s"))),
    "requests": csv(PLAIN.drop(columns="time").assign(request_id=[f"r{n}" for n in REQUESTS])),
    "date and clock": csv(PLAIN.assign(time=LOG["time"].dt.time, date=LOG["time"].dt.date)),
    "words": csv(PLAIN.assign(clicked=np.where(LOG["clicked"], "accepted", "ignored"))),
    "time of the click": csv(PLAIN.assign(clicked=LOG["time"].where(LOG["clicked"] == 1))),
    "nested": lines(NESTED),
    "cells": csv(pd.DataFrame(NESTED)),
    "devices": csv(PLAIN.assign(device=np.where(REQUESTS % 2, "ios", "web"))),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_log_gives_the_same_showings(form):
    reading = read(WORLD, FORMS[form], CLICKS)
    assert showings(reading) == WANTED
    assert whole_lists(reading) == LISTS


def test_dates_that_read_both_ways_are_asked_about():
    early = PLAIN.assign(time=(LOG["time"] - pd.Timedelta(days=12)).dt.strftime("%d/%m/%Y"))
    answer = asked(csv(early), ListOptions(by="day")).answers[0]
    days = read(WORLD, csv(early), ListOptions(by="day", **answer.changes)).part_names
    assert days == tuple(f"2026-03-0{day}" for day in (1, 2, 3, 4))


def test_a_week_starts_on_monday():
    weeks = by_part(read(WORLD, csv(PLAIN), ListOptions(by="week")))
    later = (LOG["time"] >= "2026-03-16").sum()
    assert weeks == {"2026-03-09": len(LOG) - later, "2026-03-16": later}


def test_a_stranger_leaves_their_place_empty():
    log = PLAIN.assign(shown=LOG["shown"].mask(LOG.index == 1, 999))
    first = read(WORLD, csv(log)).rows[0] + 1
    assert first.tolist() == [LOG["shown"][0], 0, *LOG["shown"][2:5]]


def test_clicks_that_are_rows_of_their_own_go_to_their_showing():
    clicks = PLAIN.query("clicked == 1").assign(time=LOG["time"] + pd.Timedelta(minutes=2))
    events = pd.concat([PLAIN.assign(event="impression"), clicks.assign(event="click")])
    data = csv(events.drop(columns="clicked"))
    answer = asked(data, ListOptions(outcome_column="event")).answers[0]
    assert answer.flags == "--only event=impression"
    assert (
        showings(read(WORLD, data, ListOptions(outcome_column="event", **answer.changes))) == WANTED
    )


def test_an_outcome_that_could_mean_either_is_asked_about():
    data = csv(PLAIN.assign(clicked=2 - LOG["clicked"]))
    assert {answer.flags for answer in asked(data).answers} == {
        f"--outcome-value {n}" for n in "12"
    }
    assert (
        showings(read(WORLD, data, ListOptions(outcome_column="clicked", outcome_value=1)))
        == WANTED
    )


ARMS = {name: each.drop(columns="variant") for name, each in LOG.groupby("variant")}
SPLIT = {
    "variant": csv(LOG),
    "koe": csv(LOG.rename(columns={"variant": "koe"})),
    "flag": csv(PLAIN.assign(flag=LOG["user"] % 2)),
    "arm": {"log.zip": zipped({f"arm={name}/part-0.csv": csv(x) for name, x in ARMS.items()})},
    "(file)": {"before.csv": csv(ARMS["a"]), "current.csv": csv(ARMS["b"])},
}


@pytest.mark.parametrize("column", SPLIT)
def test_variants_are_not_blended_unasked(column):
    answer = asked(SPLIT[column]).answers[0]
    assert answer.changes == {"by": column}
    parts = by_part(read(WORLD, SPLIT[column], ListOptions(**answer.changes)))
    assert list(parts.values()) == [len(ARMS["a"]), len(ARMS["b"])]


def test_a_variant_that_starts_below_the_first_rows_is_still_seen(monkeypatch):
    monkeypatch.setattr("fairegm_core.own_lists.files.export.HEAD_ROWS", 200)
    assert "“a” and “b”" in asked(csv(LOG.sort_values("variant", kind="stable"))).text


@pytest.mark.parametrize("columns", [["user", "shown", "place"], ["user", "shown"]])
def test_repeats_with_no_time_are_asked_about(columns):
    answer = asked(csv(LOG[columns]), ListOptions()).answers[0]
    assert (read(WORLD, csv(LOG[columns]), ListOptions(**answer.changes)).rows >= 0).sum() == len(
        LOG
    )


def test_a_time_that_is_spelt_otherwise_further_down_is_refused():
    log = PLAIN.astype({"time": str})
    log.loc[len(log) - 1, "time"] = "yesterday"
    with pytest.raises(FairEGMError, match="yesterday"):
        read(WORLD, csv(log))


@given(st.lists(st.tuples(st.integers(-(2**62), 2**62), st.integers(0, 2), st.floats(-1, 1))))
def test_rows_sort_as_numpy_sorts_them(rows):
    keys = [np.array([row[n] for row in rows * 2]) for n in (1, 0, 2, 0, 1)]
    assert order_by(*keys).tolist() == np.lexsort(keys[::-1]).tolist()
