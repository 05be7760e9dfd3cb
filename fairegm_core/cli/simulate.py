"""Simulate many rounds in which suggestions become links, with and without a repair."""

import argparse
import json
import sys
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, cast

from fairegm_core.cli.graph_options import (
    add_graph_options,
    add_grouping_options,
    graph_from,
    grouping_from,
)
from fairegm_core.cli.run_options import add_device_option, add_json_option
from fairegm_core.cli.sweep import add_cluster_option
from fairegm_core.common.errors import FairEGMError, file_errors
from fairegm_core.values.scenario import REPAIRS, SUGGESTERS, Scenario

if TYPE_CHECKING:
    from fairegm_core.runs.cluster import ClusterExecutor
    from fairegm_core.values.graph import Graph
    from fairegm_core.values.result import Audit
    from fairegm_core.values.simulation import Simulation

LINK_FILES = ("new_links.csv", "new_links_other.csv")
"""Under the first value of --across, and under the other."""
REPORT_FILE = "report_over_time.html"
_NUMBERS = {
    "rounds": "how many rounds",
    "shown": "suggestions that everyone sees each round",
    "accept": "how many of them they accept, on average",
    "rest": "rounds before a refused suggestion may return",
    "seeds": "how many times it is run",
    "seed": "the first seed",
    "tolerance": "that each round's lists are repaired to",
    "c": "CFO's added nodes",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_options(parser)
    add = parser.add_argument
    add("--sensitive", required=True, metavar="COLUMN", help="the column that holds the groups")
    add("--recommender", choices=SUGGESTERS, default="ranker", help="default: %(default)s")
    add(
        "--method",
        choices=(*REPAIRS["ranker"], "friends"),
        default="",
        help="the repair (default: gfo, or rerank for friends); friends is --recommender friends",
    )
    add(
        "--across",
        nargs="+",
        type=float,
        default=Scenario.across,
        metavar="X",
        help="how readily someone from another group is accepted: two values (default: 1 0.3); "
        "one alone is set beside 1, or beside 0.3 if it is 1 or more",
    )
    for name, purpose in _NUMBERS.items():
        usual = getattr(Scenario, name)
        metavar = "N" if isinstance(usual, int) else "X"
        add(
            f"--{name}",
            type=type(usual),
            default=usual,
            metavar=metavar,
            help=f"{purpose} ({usual})",
        )
    add("--top", metavar="5,10", help="the list lengths to repair (default: that of --shown)")
    add("--aim", default=Scenario.aim, help="network (the default), links, or A=0.5,B=0.5")
    add("--out", type=Path, metavar="DIR", help="write the new links here")
    add("--report", type=Path, metavar="AUDIT", help="also write this audit file's report, with it")
    add_cluster_option(parser)
    add_device_option(parser)
    add_json_option(parser)
    add_grouping_options(parser)


def run(arguments: argparse.Namespace) -> None:
    from fairegm_core.api import open_audit
    from fairegm_core.explain.over_time import measured_acceptance
    from fairegm_core.report import over_time
    from fairegm_core.simulation.limits import check_scenario, starting_network

    chosen = {f.name: getattr(arguments, f.name) for f in fields(Scenario) if f.name in arguments}
    if arguments.method == "friends":  # as `audit` has it
        chosen |= {"recommender": "friends", "method": ""}
    scenario = Scenario(**chosen, grouping=grouping_from(arguments), excluded=arguments.exclude)
    if arguments.report and not arguments.out:
        raise FairEGMError("Name a folder for the report too, with --out.")
    # Whatever can be refused is refused now, and not after a long run.
    graph, audit = graph_from(arguments), arguments.report and open_audit(arguments.report)
    check_scenario(graph, scenario, on_cluster=arguments.cluster is not None)
    if audit:
        over_time.check_is_of(starting_network(graph, scenario), audit)
        if (measured := measured_acceptance(audit)) and measured[0] not in scenario.across:
            print(f"{measured[1]} To assume it, add --across {measured[0]:g}.", file=sys.stderr)
    if arguments.out:
        with file_errors("write to", arguments.out):
            arguments.out.mkdir(parents=True, exist_ok=True)

    simulation = _simulate(graph, scenario, arguments)
    try:
        if arguments.out:
            _write(simulation, audit, arguments.out)
    finally:  # A full disk should not cost the figures too.
        if arguments.json:
            print(json.dumps(over_time.simulation_figures(simulation), indent=2))
        else:
            table = over_time.ends_table(simulation)
            rows = table.rows.to_string(index=False)
            print(*over_time.sentences(simulation), rows, table.note, sep="\n\n")


def _simulate(graph: "Graph", scenario: Scenario, arguments: argparse.Namespace) -> "Simulation":
    from tqdm import tqdm

    from fairegm_core.api import simulate
    from fairegm_core.runs.executor import open_executor
    from fairegm_core.simulation.limits import starting_network
    from fairegm_core.values.simulation import Simulation, joined

    if arguments.cluster is None:
        with tqdm(desc="Simulation", total=scenario.rounds, unit="round", file=sys.stderr) as bar:
            device = arguments.device
            return simulate(graph, scenario, device=device, on_round=lambda so_far: bar.update())
    with open_executor(cluster=arguments.cluster, device=arguments.device) as executor:
        cluster = cast("ClusterExecutor", executor)
        arriving = cluster.simulate(graph, scenario)
        seeds = list(tqdm(arriving, "Simulation", scenario.seeds, unit="seed", file=sys.stderr))
    return Simulation(scenario, starting_network(graph, scenario), joined(seeds, of_seeds=True))


def _write(simulation: "Simulation", audit: "Audit | None", folder: Path) -> None:
    from fairegm_core.report.html import report_html
    from fairegm_core.report.tables.spreadsheet import write_csv

    with file_errors("write to", folder):
        for name in (*LINK_FILES, REPORT_FILE):  # An earlier run's must not pass for this run's.
            (folder / name).unlink(missing_ok=True)
        for at in range(len(simulation.scenario.assumptions)):
            with (folder / LINK_FILES[at]).open("wb") as file:
                write_csv(simulation.new_links(at), file)
        if audit:
            (folder / REPORT_FILE).write_bytes(report_html(audit, simulation=simulation).encode())
