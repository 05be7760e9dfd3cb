"""A stored simulation: its scenario, and the rounds that are done. Its graph is stored apart."""

from dataclasses import dataclass

from fairegm_core.archive.container import Format, open_archive, require, write_archive
from fairegm_core.values.scenario import Scenario, scenario_from_text, scenario_to_text
from fairegm_core.values.simulation import Rounds

FORMAT = Format(
    name="fairegm-simulation",
    version=1,
    noun="stored simulation",
    max_manifest=10**7,
    compressed=True,
)


@dataclass(frozen=True, kw_only=True)
class SimulationRecord:
    graph_name: str
    scenario: Scenario
    device: str
    done: int = 0

    @property
    def finished(self) -> bool:
        return self.done == self.scenario.rounds


def simulation_to_bytes(record: SimulationRecord, rounds: Rounds | None = None) -> bytes:
    manifest = {
        "graph_name": record.graph_name,
        "scenario": scenario_to_text(record.scenario),
        "device": record.device,
        "done": 0 if rounds is None else len(rounds.met),
    }
    return write_archive(FORMAT, manifest, {} if rounds is None else rounds._asdict())


def record_from_bytes(data: bytes) -> SimulationRecord:
    with open_archive(FORMAT, data) as archive:
        manifest = archive.manifest
        return SimulationRecord(
            graph_name=manifest.one("graph_name", str),
            scenario=scenario_from_text(manifest.one("scenario", str)),
            device=manifest.one("device", str),
            done=manifest.one("done", int),
        )


def rounds_from_bytes(data: bytes, nodes: int, groups: int) -> Rounds:
    record = record_from_bytes(data)
    done, seeds, assumptions = record.done, record.scenario.seeds, len(record.scenario.assumptions)
    with open_archive(FORMAT, data) as archive:
        added = archive.ints("added", (None, 6), below=2**31)
        inside = (added < [assumptions, 3, seeds, done + 1, nodes, nodes]) & (added[:, 3:4] > 0)
        require(inside.all(), "added holds a position that is out of range")
        return Rounds(
            added,
            archive.floats("exposure", (done, seeds, assumptions, 2, groups), gaps=True),
            archive.ints("met", (done, seeds, assumptions), below=2),
        )
