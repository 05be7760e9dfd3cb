"""Which columns of an uploaded table say who was shown whom, and in what order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Floats
from fairegm_core.own_lists.finder import positions
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.options import NONE
from fairegm_core.readers.parsed import Table
from fairegm_core.values.graph import Graph

RANK_WORDS = {"rank", "ranking", "position", "pos", "place", "order", "slot", "distance"}
SCORE_WORDS = {"score", "probability", "prob", "weight", "similarity", "confidence", "relevance"}
WHOM_WORDS = {"recommended", "recommendation", "rec", "suggested", "suggestion", "whom", "shown"}
WHOM_WORDS |= {"candidate", "item"}
WHO_WORDS = {"who", "receiver", "recipient", "viewer", "owner"}
FEWEST_MATCHES = 0.1
"""The share of a column's cells that must be in the graph, for it to be a column of nodes."""
SAMPLE_ROWS = 5000


@dataclass(frozen=True, kw_only=True)
class ListColumns:
    who: str
    whom: tuple[str, ...]
    """One column; or several, best first, when each row holds a whole list."""
    rank: str | None = None
    """Lowest is best. It decides the order where there is also a score."""
    score: str | None = None
    """Highest is best."""
    shown: str | None = None
    """Says yes or no: only the rows with a yes were suggested."""
    padding: str | None = None
    """What fills the empty places of a list."""

    @property
    def used(self) -> list[str]:
        return [name for name in (self.who, *self.whom, self.rank, self.score, self.shown) if name]


@dataclass(frozen=True, kw_only=True)
class ListOptions:
    """The user's choices, under the names of their flags. None leaves one to be guessed, and NONE
    says that there is no such column or value."""

    who_column: str | None = None
    whom_column: Sequence[str] | None = None
    rank_column: str | None = None
    score_column: str | None = None
    shown_column: str | None = None
    padding: str | None = None


GUESS_COLUMNS = ListOptions()


def with_choices(table: Table, guess: ListColumns, options: ListOptions) -> ListColumns:
    def chosen(name: str | None, guessed: str | None) -> str | None:
        return guessed if name is None else None if name == NONE else table.find(name)

    who = table.find(options.who_column) if options.who_column else guess.who
    whom = tuple(map(table.find, options.whom_column or ())) or guess.whom
    # To name one end is to swap the two, if it was guessed to be the other.
    if who in whom and not (options.who_column and options.whom_column):
        who, whom = (who, (guess.who,)) if options.who_column else (guess.whom[0], whom)
    # A rank decides the order, so a guessed one must give way to a chosen score.
    by_score = options.score_column not in (None, NONE)
    rank = None if by_score or guess.rank in (who, *whom) else guess.rank
    score = None if guess.score in (who, *whom) else guess.score
    return ListColumns(
        who=who,
        whom=whom,
        rank=chosen(options.rank_column, rank),
        score=chosen(options.score_column, score),
        shown=chosen(options.shown_column, None),
        padding=None if options.padding == NONE else options.padding,
    )


def numbers(cells: "pd.Series[str]") -> Floats:
    """NaN for a cell that holds no finite number."""
    texts = cells.str.strip().str.removesuffix("%").str.replace("−", "-")
    try:
        values = texts.mask(texts == "").astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
    except ValueError:  # Some cell holds a word, or the wide digits of an East Asian keyboard.
        values = pd.to_numeric(texts.str.normalize("NFKC"), errors="coerce").to_numpy(float)
    return np.where(np.isfinite(values), values, np.nan)


def guess_columns(table: pd.DataFrame, graph: Graph) -> ListColumns | None:
    """By the headings where they tell, and otherwise by the cells. None without two columns."""
    sample = table.head(SAMPLE_ROWS)
    names = [str(name) for name in table.columns if (sample[name] != "").any()]
    if len(names) < 2:
        return None
    found = {name: positions(graph, sample[name]) for name in names}
    of_nodes = [
        name
        for name in names
        if (found[name] != MISSING).sum() >= FEWEST_MATCHES * (sample[name] != "").sum()
    ]
    if wide := _one_list_a_row(sample, of_nodes):
        return wide

    numeric = [name for name in names if np.isfinite(numbers(sample[name])).mean() > 0.5]
    rank, score = _headed(numeric, RANK_WORDS), _headed(numeric, SCORE_WORDS)
    others = [name for name in names if name not in (rank, score)]
    if len(others) > 2 and _counts_rows(sample[others[0]]) and not sample[others[1]].is_unique:
        others = others[1:]
    ends = [name for name in others if name in of_nodes]
    # With no match at all, name likely columns anyway, so that the refusal can show examples.
    ends = ends if len(ends) >= 2 else others if len(others) >= 2 else names
    who = next((name for name in ends if _heads_who(name)), None)
    whom = _headed([name for name in ends if name != who], WHOM_WORDS)
    who = who or next(name for name in ends if name != whom)
    rest = [name for name in others if name not in (who, whom)]
    if rank is None and len(rest) > (whom is None):
        ranks = [name for name in rest if name in numeric and _counts_up(sample[who], sample[name])]
        rank = ranks[-1] if ranks else None
    if whom is None:
        # A second column for the same node, such as its name, is not the other end.
        rivals = [name for name in ends if name not in (who, rank)] or [ends[-1]]
        whom = max(
            rivals, key=lambda n: int(((found[n] != MISSING) & (found[n] != found[who])).sum())
        )
    if rank is None and score is None:
        fractional = (
            n for n in rest if n != whom and n in numeric and np.nansum(numbers(sample[n]) % 1)
        )
        score = next(fractional, None)
    return ListColumns(who=who, whom=(whom,), rank=rank, score=score)


def _one_list_a_row(sample: pd.DataFrame, of_nodes: list[str]) -> ListColumns | None:
    """Such as: id, suggestion 1, suggestion 2, …"""
    series: dict[tuple[str, ...], list[str]] = {}
    for name in of_nodes[1:]:
        words = words_of(name)
        stem = tuple(word for word in words if not word.isdigit())
        if len(stem) < len(words) and not SCORE_WORDS.intersection(stem):
            series.setdefault(stem, []).append(name)
    places = max(series.values(), key=len, default=[])
    if len(places) < 2 or not sample[of_nodes[0]].is_unique:
        return None
    # Row numbers and then two ends look the same, but their first end repeats in runs.
    first = sample[places[0]]
    if (
        _counts_rows(sample[of_nodes[0]])
        and len(places) <= 4
        and (first == first.shift()).mean() > 0.5
    ):
        return None
    return ListColumns(who=of_nodes[0], whom=tuple(places))


def _headed(names: list[str], words: set[str]) -> str | None:
    return next((name for name in names if words.intersection(words_of(name))), None)


def _heads_who(name: str) -> bool:
    """Such as "receiver", or "recommended to", but not a bare "to"."""
    words = words_of(name)
    return bool(WHO_WORDS.intersection(words)) or (len(words) > 1 and words[-1] in ("to", "for"))


def _counts_rows(cells: "pd.Series[str]") -> bool:
    values = numbers(cells)
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def _counts_up(owners: "pd.Series[str]", cells: "pd.Series[str]") -> bool:
    """Whether nearly every list's cells are its places, counted from 0 or from 1."""
    lists = pd.Series(numbers(cells)).groupby(owners.to_numpy()).agg(["min", "max", "size"])
    ranked = lists["min"].isin([0, 1]) & (lists["max"] - lists["min"] + 1 == lists["size"])
    return bool(ranked.mean() >= 0.8)
