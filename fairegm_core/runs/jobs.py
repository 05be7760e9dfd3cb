"""Pieces of work, and the order in which they get a worker."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import count
from typing import Literal

from fairegm_core.store.names import build_name, digest, graph_of
from fairegm_core.values.progress import Step
from fairegm_core.values.settings import Settings, settings_to_dict


@dataclass(frozen=True)
class Request:
    """What a worker is asked to do. Equal requests are done once."""

    run: str
    kind: Literal["audit", "figures", "projection", "simulation"] = "audit"
    """"figures" trains as "audit" does, but stores the metrics alone."""
    view: str = ""
    algorithm: str = ""
    build: str = field(default_factory=build_name)
    """The asker's, which a worker that started after an update would not know."""

    @property
    def projection_key(self) -> str:
        return f"{self.view} {self.algorithm} {self.build}"


@dataclass(eq=False)
class Job:
    request: Request
    visitors: list[str]
    """Who waits for it. It takes the first one's turn."""
    in_sweep: bool = False
    baseline: str | None = None
    """Names the baseline that it needs, until it is past training that."""
    state: Literal["waiting", "running", "done", "failed", "stopped"] = "waiting"
    steps: list[Step] = field(default_factory=list)
    status: str | None = None
    """What it has been doing since its last step."""
    error: str | None = None
    overdue: str | None = None
    """What to say if it fails, once it has been told to stop for taking too long."""

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def trains(self) -> bool:
        return self.request.kind != "projection"


def baseline_name(run: str, settings: Settings) -> str:
    return digest(graph_of(run), settings_to_dict(settings.for_baseline()))


class Turns:
    """Visitors take turns, one job each, and a visitor's single runs go before their sweep."""

    def __init__(self) -> None:
        self.waiting: list[Job] = []
        self._last_turn: dict[str, int] = {}
        self._clock = count(1)

    def in_order(self) -> list[Job]:
        earlier: Counter[str] = Counter()
        ranks = {}
        for job in sorted(self.waiting, key=lambda job: job.in_sweep):
            visitor = job.visitors[0]
            ranks[job] = (earlier[visitor], self._last_turn.get(visitor, 0))
            earlier[visitor] += 1
        return sorted(self.waiting, key=ranks.__getitem__)

    def next_beside(self, running: list[Job], most_each: float = math.inf) -> Job | None:
        """Passes over a job whose baseline is being trained, as it will soon get that for free,
        and a run whose visitors all have `most_each` in training. Pictures are not counted."""
        in_training = {job.baseline for job in running} - {None}
        held = Counter(visitor for job in running if job.trains for visitor in job.visitors)
        for job in self.in_order():
            has_turn = not job.trains or any(held[visitor] < most_each for visitor in job.visitors)
            if has_turn and job.baseline not in in_training:
                return job
        return None

    def take(self, job: Job) -> None:
        self.waiting.remove(job)
        self._last_turn[job.visitors[0]] = next(self._clock)
