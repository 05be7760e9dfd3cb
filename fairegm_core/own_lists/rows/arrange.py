"""One heap of rows to lists: a row of places for each time that a list was shown."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from fairegm_core.common.arrays import MISSING, Bools, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.own_lists.cells.times import DAY
from fairegm_core.own_lists.rows.locate import Rows
from fairegm_core.own_lists.rows.sorting import (
    changes,
    count_within,
    occurrences,
    order_by,
    order_within,
)

MOST_PLACES = 400_000_000
"""Of all lists together, each padded to the longest."""
GAPS = {"rows": MISSING, "scores": np.nan, "taken": False}
_SCROLLING = 30 * 60_000
"""Rising places that are logged within this many milliseconds of each other are one list."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Rules:
    is_log: bool
    """Every row counts. Otherwise a person has one list in each part, with nobody twice."""
    first_place: int | None
    """0 or 1 where the ranks are places. Otherwise they only give an order."""
    width: int
    links: "csr_array[np.float32] | None"
    drop_links: bool


def arrange(rows: Rows, rules: Rules) -> tuple[Rows, Counter[str]]:
    """Gives `rows` and `owners`, and any of `scores`, `taken`, `times` and `parts`."""
    counts: Counter[str] = Counter()
    if "is_click" in rows:
        rows = _with_clicks(rows, counts)
    keeps_places = rules.is_log and rules.first_place is not None and not rules.drop_links
    if keeps_places:
        rows, starts = _showings_by_place(rows, rules, counts)
    else:
        rows = _where(rows, rows["whom"] != MISSING)
        rows, starts = _showings_in_order(rows, rules, counts)
    lists = np.cumsum(starts) - 1
    kept = _usable(rows, lists, rules, counts)
    rows, lists = _where(rows, kept), lists[kept]
    starts = changes(lists)
    places = rows["rank"].astype(np.int64) - (rules.first_place or 0) if keeps_places else None
    return _padded(rows, starts, count_within(starts) if places is None else places, rules, counts)


def check_places(count: int) -> None:
    if count > MOST_PLACES:
        raise FairEGMError(
            f"With their empty places, the lists have more than the limit of {MOST_PLACES:,} "
            "places, so keep a shorter period, or the lists of a random sample of people."
        )


def _where(rows: Rows, kept: Bools | Ints) -> Rows:
    if kept.dtype == bool and kept.all():
        return rows
    return {name: each[kept] for name, each in rows.items()}


def _list_keys(rows: Rows, rules: Rules) -> list[Ints]:
    keys = [rows[name] for name in ("who", "part") if name in rows]
    if rules.is_log and "request" in rows:
        # A request's rows may each have their own time, but a time of day needs its date.
        return [*keys, *([rows["time"] // DAY] if "time" in rows else []), rows["request"]]
    return [*keys, rows["time"]] if "time" in rows else keys


def _showings_by_place(rows: Rows, rules: Rules, counts: Counter[str]) -> tuple[Rows, Bools]:
    """A place that comes twice at one time belongs to a second showing."""
    placed = (rows["rank"] >= 0) & (rows["rank"] < 2**31)
    counts["unplaced"] += int((~placed & (rows["whom"] != MISSING)).sum())
    rows = _where(rows, placed)
    rows["rank"] = rows["rank"].astype(np.int32)
    rows = _where(rows, order_by(*_list_keys(rows, rules), rows["rank"]))
    again = count_within(changes(*_list_keys(rows, rules), rows["rank"]))
    if again.any():
        counts["copies"] += int(((again > 0) & ~changes(rows["whom"])).sum())
        rows = _where(rows, order_by(np.cumsum(changes(*_list_keys(rows, rules))), again))
    keys = _list_keys(rows, rules)
    by_time = "time" in rows and "request" not in rows
    starts = changes(*keys[: -1 if by_time else None])
    starts[1:] |= np.diff(rows["rank"]) <= 0
    if by_time:
        starts[1:] |= np.diff(rows["time"]) > _SCROLLING
    return rows, starts


def _showings_in_order(rows: Rows, rules: Rules, counts: Counter[str]) -> tuple[Rows, Bools]:
    keys = _list_keys(rows, rules)
    if rules.is_log:  # Someone who comes twice at one time belongs to a second showing.
        twin = rows["whom"] if rules.first_place is None else rows["rank"]
        keys.append(again := occurrences(*keys, twin))
        counts["copies"] += int((again > 0).sum()) if rules.first_place is None else 0
    elif "request" in rows:
        order = order_by(*keys, rows["request"])
        owners = changes(*(key[order] for key in keys))
        counts["further_lists"] += int((changes(rows["request"][order]) & ~owners).sum())
    best = [rows["rank"]] if "rank" in rows else [-rows["score"]] if "score" in rows else []
    order = order_within(keys, *best) if best else order_by(*keys)
    starts = changes(*(key[order] for key in keys))
    for values in best:
        counts["unordered"] += int(np.isnan(values).sum())
        counts["tied"] += int((~starts & ~changes(values[order])).sum())
    return _where(rows, order), starts


def _usable(rows: Rows, lists: Ints, rules: Rules, counts: Counter[str]) -> Bools:
    who, whom = rows["who"], rows["whom"]
    counts["to_self"] += int((who == whom).sum())
    kept: Bools = (whom != MISSING) & (who != whom)
    pairs = np.sort((lists << 32 | whom)[kept])
    if not changes(pairs).all():
        repeats = kept & (occurrences(lists, whom) > 0)
        counts["twice" if rules.is_log else "repeats"] += int(repeats.sum())
        kept &= ~repeats | rules.is_log
    if rules.links is not None and kept.any():
        linked = kept & (rules.links[who, np.maximum(whom, 0)] != 0)
        counts["linked"] += int(linked.sum())
        kept &= ~linked | (not rules.drop_links)
    return kept


def _with_clicks(rows: Rows, counts: Counter[str]) -> Rows:
    """Each click goes to the last time before it that the same person was shown the same one."""
    is_click = rows.pop("is_click")
    order = order_by(*(rows[name] for name in ("who", "whom", "time") if name in rows), is_click)
    pairs = np.cumsum(changes(rows["who"][order], rows["whom"][order]))
    last = np.maximum.accumulate(np.where(is_click[order], -1, np.arange(len(order))))
    follows = is_click[order] & (last >= 0) & (pairs[last] == pairs)
    counts["stray_clicks"] += int(is_click.sum() - follows.sum())
    rows["taken"] = np.zeros(len(order), dtype=bool)
    rows["taken"][order[last[follows]]] = True
    return _where(rows, ~is_click)


def _padded(
    rows: Rows, starts: Bools, places: Ints, rules: Rules, counts: Counter[str]
) -> tuple[Rows, Counter[str]]:
    if (beyond := places >= rules.width).any():
        counts["beyond"] += int(beyond.sum())
        starts = changes(np.cumsum(starts)[~beyond])
        rows, places = _where(rows, ~beyond), places[~beyond]
    shape = int(starts.sum()), int(places.max(initial=0)) + 1
    check_places(shape[0] * shape[1])
    slots = (np.cumsum(starts) - 1) * shape[1] + places
    lists: Rows = {"owners": rows["who"][starts]}
    if not changes(lists["owners"]).all():
        rows.pop("score", None)  # Only a person's one list is ever shown with its scores.
    for name, source in (("rows", "whom"), ("scores", "score"), ("taken", "taken")):
        if source in rows:
            lists[name] = np.full(shape, GAPS[name], dtype=rows[source].dtype)
            lists[name].ravel()[slots] = rows[source]
    for name, source in (("times", "time"), ("parts", "part")):
        if source in rows:
            lists[name] = rows[source][starts]
    return lists, counts
