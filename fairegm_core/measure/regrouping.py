"""An audit's own lists, measured again with other groups. Nothing is trained."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import MISSING, Bools, Ints, compact
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.measure.standing import measured
from fairegm_core.prepare.membership import Membership, assign_groups
from fairegm_core.values.cover import Cover
from fairegm_core.values.graph import Graph
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.log import Log
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit, Outcome, SecondOpinions
from fairegm_core.values.standard import aim_for_others


def rows_in(graph: Graph, audit: Audit) -> Ints:
    """The graph's row for each of the audit's nodes."""
    ids = audit.network.ids
    if ids == graph.ids:
        return np.arange(len(ids))
    rows = pd.Index(graph.ids).get_indexer(pd.Index(ids))
    if lacking := int((rows == MISSING).sum()):
        raise FairEGMError(
            f"{quoted(graph.name)} lacks {lacking:,} of the audit’s {len(ids):,} "
            f"{audit.network.noun}. Choose the graph that the audit was made from."
        )
    return rows


def made_from(audit: Audit, graph: Graph) -> bool:
    """Whether the graph has the audit's nodes, in the same groups. Ids such as 1, 2, 3 fit many."""
    try:
        groups = assign_groups(graph, audit.settings.sensitive, audit.settings.grouping).groups
        return same_groups(groups[rows_in(graph, audit)], audit.network.groups)
    except FairEGMError:
        return False


def same_groups(first: Ints, second: Ints) -> bool:
    """Whether they sort the nodes alike, whatever the groups' order."""
    partner = np.full(first.max() + 2, MISSING)
    partner[first] = second
    matched = partner[np.unique(first)]
    one_to_one = (partner[first] == second).all() and len(set(matched.tolist())) == len(matched)
    return bool(one_to_one and ((first == MISSING) == (second == MISSING)).all())


def groups_by(graph: Graph, column: str, rows: Ints) -> Membership:
    """As a new audit by this column would form them, for the nodes in these rows."""
    found = assign_groups(graph, column, Grouping())
    groups, used = compact(found.groups[rows])
    if len(used) < 2:
        raise FairEGMError(f"{quoted(column)} has under two groups here, so choose another column.")
    return replace(found, groups=groups, names=tuple(found.names[group] for group in used))


def regrouped(audit: Audit, graph: Graph, column: str) -> Audit:
    """The lists with no repair, audited by another column. A repair is made for one attribute."""
    groups, old = groups_by(graph, column, rows_in(graph, audit)), audit.settings
    stale = assign_groups(graph, old.sensitive, old.grouping).notes
    network = replace(
        audit.network,
        attribute=groups.attribute,
        groups=groups.groups,
        group_names=groups.names,
        notes=(*(note for note in audit.network.notes if note not in stale), *groups.notes),
    )
    unrepaired = Audit(
        settings=replace(
            old.for_baseline(), sensitive=column, grouping=Grouping(), aim=aim_for_others(old.aim)
        ),
        network=audit.network,
        baseline=audit.baseline,
        outcome=audit.baseline,
        second_opinions=audit.second_opinions,
        uploaded=audit.uploaded,
        device=audit.device,
        versions=audit.versions,
        lists_origin=audit.lists_origin,
        trained_for=None if audit.uploaded else audit.trained_for or old.for_baseline(),
        cover=Cover(hide_below=audit.cover.hide_below),
    )
    return remeasured(unrepaired, network, np.zeros(network.size, dtype=bool))


def without_lists(log: Log, emptied: Bools) -> Log:
    if not emptied.any():
        return log
    rows = np.where(emptied[:, None], MISSING, log.lists.rows)
    return replace(log, lists=replace(log.lists, rows=rows))


def remeasured(audit: Audit, network: Network, emptied: Bools) -> Audit:
    """On a network with the same nodes, and with the lists of those in `emptied` taken away."""

    def again(outcome: Outcome, owners: Ints) -> Outcome:
        # Of the figures that need every pair's score, only L_D depends on the groups.
        metrics = {**outcome.metrics, "link_divergence": None}
        lists = np.where(emptied[owners, None], MISSING, outcome.lists)
        log = outcome.log and without_lists(outcome.log, emptied[outcome.log.lists.owners])
        return replace(outcome, lists=lists, metrics=metrics, log=log)

    everyone, second = np.arange(network.size), audit.second_opinions
    baseline = again(audit.baseline, everyone)
    if second is not None:
        rules = {rule: again(each, second.receivers) for rule, each in second.outcomes.items()}
        second = SecondOpinions(second.receivers, rules)
    outcome = baseline if audit.outcome is audit.baseline else again(audit.outcome, everyone)
    return measured(
        replace(audit, network=network, baseline=baseline, outcome=outcome, second_opinions=second)
    )
