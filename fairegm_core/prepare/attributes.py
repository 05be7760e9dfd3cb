"""Which columns can be audited, and how the existing links treat their groups."""

from dataclasses import dataclass

import numpy as np

from fairegm_core.common.arrays import MISSING
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import MAX_GROUPS
from fairegm_core.common.notes import ranked
from fairegm_core.common.wording import listed
from fairegm_core.prepare.column_kinds import column_kind
from fairegm_core.prepare.distinct import read_values, words_of
from fairegm_core.prepare.membership import Membership, assign_groups, no_attribute
from fairegm_core.values.graph import Graph
from fairegm_core.values.grouping import Grouping

_USUAL_ATTRIBUTES = ("gender", "sex", "geschlecht", "sexe", "sexo", "ethnicity", "race", "group")


@dataclass(frozen=True)
class Crossing:
    """Among the links whose two ends both have a group."""

    links: int
    share: float
    """Of those links, the ones that join different groups."""
    by_chance: float
    """The same share if links joined nodes at random."""
    group_shares: tuple[float | None, ...]
    """For each group, the share of its members' links that lead outside it."""
    group_chances: tuple[float, ...]


def list_attributes(graph: Graph) -> dict[str, Membership]:
    """The columns that form groups. Rare values are pooled here only if there are too many."""
    found = {}
    for column in map(str, graph.columns):
        values = read_values(graph.columns[column])
        if column_kind(column, values) == "identifier" or len(values.labels) < 2:
            continue
        pool_below = 0 if len(values.labels) <= MAX_GROUPS else None
        try:
            groups = assign_groups(graph, column, Grouping(pool_below=pool_below))
        except FairEGMError:
            continue
        found[column] = groups
    return found


def describe_attributes(graph: Graph) -> tuple[dict[str, dict[str, int]], list[str]]:
    """Each attribute's group sizes, and notes on how the groups were formed."""
    found = list_attributes(graph)
    sizes = {c: dict(zip(g.names, g.sizes.tolist(), strict=True)) for c, g in found.items()}
    notes = ranked(note for groups in found.values() for note in groups.notes)
    if others := [str(column) for column in graph.columns if column not in found]:
        notes.append(
            f"These columns identify nodes, or have one value or more than the limit of "
            f"{MAX_GROUPS} groups, so they are not attributes: {listed(others, 8)}."
        )
    return sizes, notes if found else [*notes, str(no_attribute(graph))]


def suggest_attribute(graph: Graph, attributes: dict[str, Membership]) -> str | None:
    """The likeliest to be audited: a usual one, or else a plain and well-filled category."""

    def rank(column: str) -> tuple[int, bool, bool, bool]:
        words, groups = words_of(column), attributes[column]
        usual = [place for place, word in enumerate(_USUAL_ATTRIBUTES) if word in words]
        return (
            min(usual, default=len(_USUAL_ATTRIBUTES)),
            column_kind(column, read_values(graph.columns[column])) != "category",
            bool(groups.sizes.sum() < len(graph.ids) / 2),
            len(groups.names) > 10,
        )

    return min(attributes, key=rank, default=None)


def crossing(graph: Graph, groups: Membership) -> Crossing | None:
    """None if no link has a group at both ends."""
    ends = groups.groups[graph.links]
    ends = ends[(ends != MISSING).all(axis=1)]
    if len(ends) == 0:
        return None
    crosses, sizes = ends[:, 0] != ends[:, 1], groups.sizes
    totals = np.bincount(ends.ravel(), minlength=len(sizes)).tolist()
    leaving = np.bincount(ends[crosses].ravel(), minlength=len(sizes)).tolist()
    chances = (sizes.sum() - sizes) / (sizes.sum() - 1)
    return Crossing(
        links=len(ends),
        share=float(crosses.mean()),
        by_chance=float(np.average(chances, weights=sizes)),
        group_shares=tuple(a / b if b else None for a, b in zip(leaving, totals, strict=True)),
        group_chances=tuple(chances.tolist()),
    )
