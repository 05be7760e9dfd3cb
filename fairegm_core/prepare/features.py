"""The other columns of a graph to the numbers that a model may learn from."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.common.memo import remembered
from fairegm_core.common.notes import ranked
from fairegm_core.common.wording import counted, listed, quoted
from fairegm_core.prepare.column_kinds import Kind, column_kind, is_personal
from fairegm_core.prepare.distinct import Values, read_values
from fairegm_core.prepare.leaks import encodes, encoding_features, guess_rates
from fairegm_core.prepare.membership import Membership, assign_groups, find_column
from fairegm_core.values.graph import Graph
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.settings import Settings

_MOST_LEVELS = 100
_NEARLY = 0.7
"""A column nearly gives the attribute away if it saves this share of a blind guess's errors."""

_ENCODES = "they encode the attribute"
_UNTICKED = "you left them out"
_REASONS: dict[Kind, str] = {
    "identifier": "they identify a node",
    "text": "they are free text",
    "constant": "they never vary",
    "derived": "they are a layout or a measure made from the links, held-out ones included",
}


@dataclass(frozen=True, eq=False)
class Features:
    matrix: "csr_array[np.float32] | None"
    names: tuple[str, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class FeaturePlan:
    """Which columns may become features, whether or not the user has unticked them."""

    membership: Membership
    usable: dict[str, tuple[Kind, Values]]
    left_out: dict[str, str]
    """Each other column, apart from the attribute itself, with the reason."""
    warnings: dict[str, str]
    """A sentence for each usable column that nearly gives the attribute away."""
    secrets: dict[str, Ints]
    """The attribute's one or two columns, with each node's value."""


def plan_features(graph: Graph, settings: Settings) -> FeaturePlan:
    """Made once for the controls, the forecast and the run."""
    return _plan(graph, settings.sensitive, settings.grouping)


@remembered
def _plan(graph: Graph, sensitive: str, grouping: Grouping) -> FeaturePlan:
    groups = assign_groups(graph, sensitive, grouping)
    secrets = {
        name: read_values(graph.columns[name], grouping.missing, grouping.keep)
        for name in (find_column(graph, c) for c in (sensitive, grouping.cross) if c)
    }
    columns = {str(name): read_values(cells) for name, cells in graph.columns.items()}
    partners = {partner for name in secrets for partner in _one_hot_partners(columns, name)}
    summed_up = _summed_up(graph)
    plan = FeaturePlan(groups, {}, {}, {}, {name: values.codes for name, values in secrets.items()})
    for name, values in columns.items():
        if name in secrets:
            continue
        kind = "category" if name in summed_up else column_kind(name, values)
        if kind in _REASONS:
            plan.left_out[name] = _REASONS[kind]
        elif name in partners or any(
            encodes(values, secret, groups.groups if len(secrets) == 1 else secret.codes)
            for secret in secrets.values()
        ):
            plan.left_out[name] = _ENCODES
        else:
            plan.usable[name] = kind, values
            informed, blind = guess_rates(values, groups.groups)
            if informed - blind >= _NEARLY * (1 - blind):
                plan.warnings[name] = (
                    f"{quoted(name)} nearly gives {quoted(groups.attribute)} away: it tells the "
                    f"group of {informed:.0%} of the {graph.noun}, against {blind:.0%} for a "
                    "blind guess. Consider leaving it out of the features."
                )
    return plan


def make_features(graph: Graph, settings: Settings) -> Features:
    """Ready-made features first, as they are, then those built from columns, within [0, 1]."""
    plan = plan_features(graph, settings)
    excluded = {find_column(graph, name) for name in settings.excluded}
    left_out = plan.left_out | {name: _UNTICKED for name in plan.usable if name in excluded}
    summed_up = _summed_up(graph)
    used = [name for name in plan.usable if name not in excluded]
    parts = (
        [_ready_made(graph, plan, left_out, settings.published)]
        if graph.features is not None
        else []
    )
    parts += [_encode(name, *plan.usable[name]) for name in used if name not in summed_up]

    notes = [note for part in parts for note in part.notes]
    notes += left_out_notes(left_out)
    notes = ranked(notes) + [plan.warnings[name] for name in used if name in plan.warnings]
    names = tuple(name for part in parts for name in part.names)
    if not names:
        return Features(None, (), (*notes, "There are no features, so only the links are used."))
    matrices = [part.matrix for part in parts if part.matrix is not None]
    return Features(csr_array(hstack(matrices, format="csr", dtype=np.float32)), names, (*notes,))


def feature_sizes(graph: Graph, settings: Settings) -> tuple[int, int]:
    """At most how many features there will be, and how many of their values are not 0."""
    skipped = {find_column(graph, name) for name in settings.excluded} | _summed_up(graph)
    widths = [
        1 if kind == "number" else len(_levels(values))
        for name, (kind, values) in plan_features(graph, settings).usable.items()
        if name not in skipped
    ]
    ready = 0 if graph.features is None else graph.features.nnz
    return len(graph.feature_names) + sum(widths), ready + len(graph.ids) * len(widths)


def left_out_notes(left_out: dict[str, str]) -> list[str]:
    return [
        f"Columns not used as features, because {reason}: "
        f"{listed((name for name, why in left_out.items() if why == reason), 8)}."
        for reason in dict.fromkeys(left_out.values())
    ]


def _feature_family(name: str) -> str:
    """The column that a ready-made feature such as `gender;77` belongs to."""
    return name.rpartition(";")[0] or name


def _summed_up(graph: Graph) -> set[str]:
    """A column such as SNAP's "locale" sums up ready-made features, which stand for it."""
    return {_feature_family(name) for name in graph.feature_names if ";" in name}


def _ready_made(
    graph: Graph, plan: FeaturePlan, left_out: dict[str, str], published: bool
) -> Features:
    matrix = graph.features
    assert matrix is not None
    holders = np.bincount(matrix.indices, minlength=matrix.shape[1])
    if matrix.shape[1] > 1 and holders.max() <= 1:
        note = "The ready-made features are not used, because each identifies one node."
        return Features(None, (), (note,))
    families = [_feature_family(name) for name in graph.feature_names]
    # The paper trains on Facebook's anonymised names. An audit does not.
    personal = set() if published else set(filter(is_personal, families))
    barred = {*plan.secrets, *left_out, *personal}
    dropped = np.array([family in barred for family in families], dtype=bool)
    copies = np.any([encoding_features(matrix, codes) for codes in plan.secrets.values()], axis=0)
    notes = left_out_notes(dict.fromkeys(sorted(personal), _REASONS["identifier"]))
    if found := [graph.feature_names[i] for i in np.flatnonzero(copies & ~dropped)]:
        notes.append(f"Ready-made features not used, because {_ENCODES}: {listed(found)}.")
    kept = np.flatnonzero(~(dropped | copies))
    names = tuple(graph.feature_names[i] for i in kept)
    return Features(matrix if len(kept) == matrix.shape[1] else matrix[:, kept], names, (*notes,))


def _encode(name: str, kind: Kind, values: Values) -> Features:
    if kind == "number":
        numbers = values.node_numbers()
        gaps = np.isnan(numbers)
        filled = np.where(gaps, np.nanmedian(numbers), numbers)
        scaled = (filled - filled.min()) / (np.ptp(filled) or 1)
        note = f"Filled {counted(int(gaps.sum()), 'gap')} in {quoted(name)} with its median."
        matrix = csr_array(scaled.astype(np.float32)[:, None])
        return Features(matrix, (name,), (note,) if gaps.any() else ())

    levels = _levels(values)
    rows = np.flatnonzero(np.isin(values.codes, levels))
    places = rows, np.searchsorted(levels, values.codes[rows])
    shape = len(values.codes), len(levels)
    matrix = csr_array((np.ones(len(rows), dtype=np.float32), places), shape=shape)
    return Features(matrix, tuple(f"{name} = {values.labels[level]}" for level in levels))


def _levels(values: Values) -> Ints:
    """The values of a category that each become a feature."""
    counts = values.counts
    if len(counts) == 2 and counts.sum() == len(values.codes):
        return np.array([1])  # The first of two values says nothing more.
    commonest = np.argsort(-counts, kind="stable")[:_MOST_LEVELS]
    return np.sort(commonest[counts[commonest] > 1])  # A value held once names its holder.


def _one_hot_partners(columns: dict[str, Values], secret: str) -> list[str]:
    """Neighbouring yes/no columns of which, with `secret`, every node has exactly one. No single
    one of them gives `secret` away, but together they do."""

    def ticks(name: str) -> Ints | None:
        values = columns[name]
        binary = values.labels in (("0", "1"), ("False", "True"), ("no", "yes"))
        return (values.codes == 1).astype(int) if binary else None

    total, names, partners = ticks(secret), list(columns), []
    if total is None:
        return []
    place = names.index(secret)
    for side in (names[:place][::-1], names[place + 1 :]):
        for name in side:
            ticked = ticks(name)
            if ticked is None or (total + ticked).max() > 1:
                break
            total = total + ticked
            partners.append(name)
    return partners if total[columns[secret].codes != MISSING].mean() >= 0.95 else []
