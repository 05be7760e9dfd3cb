"""A simulation as JSON, as text, as tables, and as a part of an audit's report."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Floats
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.rounding import percent, rounded
from fairegm_core.explain import over_time as words
from fairegm_core.measure.regrouping import same_groups
from fairegm_core.report.charts.over_time import FIGURES, curve_chart
from fairegm_core.report.charts.style import shortened
from fairegm_core.report.documents.small_groups import shown
from fairegm_core.report.sections import Section
from fairegm_core.report.tables.findings import NAME_WIDTH, ReportTable
from fairegm_core.simulation.curves import curves_of
from fairegm_core.values.problem import Network
from fairegm_core.values.result import Audit
from fairegm_core.values.simulation import ARMS, NONE, REPAIRED, Simulation


def simulation_figures(simulation: Simulation) -> dict[str, Any]:
    """The object that `fairegm simulate --json` prints."""
    network, scenario = simulation.network, simulation.scenario
    names = network.group_names

    def series(values: Floats) -> Any:
        if values.ndim > 1:
            return {name: series(each) for name, each in zip(names, values.T, strict=True)}
        return [None if np.isnan(value) else value for value in values.tolist()]

    def arm_figures(at: int, arm: int) -> dict[str, Any]:
        curves = {name: curve[at, arm] for name, curve in curves_of(simulation).items()}
        if arm != NONE:
            curves["exposure"] = simulation.rounds.exposure[:, :, at, arm - 1].swapaxes(0, 1)
        found = {name: series(seeds.mean(axis=0)) for name, seeds in curves.items()}
        found["low"] = {name: series(seeds.min(axis=0)) for name, seeds in curves.items()}
        found["high"] = {name: series(seeds.max(axis=0)) for name, seeds in curves.items()}
        if arm == REPAIRED:
            found["within_tolerance"] = series(simulation.rounds.met[:, :, at].mean(axis=1))
        return found

    first, *other = (
        {"across": across, "arms": {name: arm_figures(at, arm) for arm, name in enumerate(ARMS)}}
        for at, across in enumerate(scenario.assumptions)
    )
    return first | {
        "other": other[0] if other else None,
        "answer": sentences(simulation),
        "scenario": asdict(scenario),
        "nodes": network.size,
        "groups": dict(zip(names, network.group_sizes.tolist(), strict=True)),
        "notes": list(network.notes),
    }


def sentences(simulation: Simulation) -> list[str]:
    points = words.points(simulation, words.smallest_group(simulation.network))
    return [
        words.headline(simulation),
        words.describe(simulation.scenario),
        *(f"{lead} {text}" for lead, text in points.items()),
        *words.warnings(simulation),
        words.BASIS,
    ]


def ends_table(simulation: Simulation) -> ReportTable:
    """Every group, where the curves follow one."""
    curves, rows = curves_of(simulation), []

    def cells(at: int, arm: int, number: int, group: int) -> str:
        links, share = (
            curves[name][at, arm, :, number, group].mean()
            for name in ("links_per_person", "top_tenth")
        )
        return f"{rounded(links, 1)} ({percent(share)})"

    for group, name in enumerate(simulation.network.group_names):
        for at, assumption in enumerate(words.assumption_names(simulation.scenario)):
            ends = (cells(at, arm, -1, group) for arm in range(len(ARMS)))
            rows.append([shortened(name, NAME_WIDTH), assumption, cells(0, 0, 0, group), *ends])
    return ReportTable(
        "Every group’s links",
        pd.DataFrame(rows, columns=["Group", "Acceptance", "At the start", *ARMS.values()]),
        f"Links for each member at the start and after round {simulation.done:,}. In brackets, "
        "the group’s share of the best-linked tenth.",
    )


def is_of(network: Network, audit: Audit) -> bool:
    return network.ids == audit.network.ids and same_groups(network.groups, audit.network.groups)


def check_is_of(network: Network, audit: Audit) -> None:
    if not is_of(network, audit):
        raise FairEGMError(
            "The simulation and the audit have other people, or other groups, so one report "
            "cannot hold both. Make both from the same graph and attribute."
        )


def report_section(simulation: Simulation, audit: Audit) -> Section | None:
    """Measured again with the report's groups, under their names there. A hidden group's members
    then count in no figure, so no total gives it away."""
    check_is_of(simulation.network, audit)
    if (copy := shown(audit)) is None:
        return None
    network = replace(copy.network, train=simulation.network.train, test=copy.network.test[:0])
    simulation = replace(simulation, network=network)
    group = words.smallest_group(network)
    return Section(
        sentences=tuple(sentences(simulation)),
        charts=tuple(curve_chart(simulation, figure, group) for figure in FIGURES),
        tables=(ends_table(simulation),),
    )
