"""The one value that describes a simulation: who suggests, and what people are assumed to do."""

import json
from dataclasses import asdict, dataclass, fields

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.plain_values import as_number, as_whole, one_or_many
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.methods import METHODS
from fairegm_core.values.settings import DEFAULT_C, MAX_SEED, Settings
from fairegm_core.values.standard import DEFAULT_TOLERANCE, LIST_LENGTH, NETWORK, as_tolerance

SUGGESTERS = {"ranker": "the ranker", "friends": "friends of friends"}
REPAIRS = {"ranker": ("gfo", "cfo", "few", "rerank"), "friends": ("rerank",)}
"""The first is the default. Friends of friends has no model for the others to act on."""
HOPEFUL, DOUBTFUL, MOST_ACROSS = 1.0, 0.3, 10
MOST_REST = 100
_MOST = 1_000_000
_OF_SETTINGS = ("sensitive", "grouping", "excluded", "tolerance", "top", "aim", "c", "seed")


@dataclass(frozen=True, kw_only=True)
class Scenario:
    sensitive: str
    grouping: Grouping = Grouping()  # noqa: RUF009 (it is frozen)
    excluded: tuple[str, ...] = ()
    recommender: str = "ranker"
    method: str = ""
    tolerance: float = DEFAULT_TOLERANCE
    top: tuple[int, ...] | None = None
    """The lengths that are repaired. None takes `shown`."""
    aim: str = NETWORK
    c: int = DEFAULT_C
    seed: int = 0
    seeds: int = 3
    rounds: int = 20
    shown: int = 5
    accept: float = 0.3
    """How many of the shown suggestions a person accepts on average, if none crosses groups."""
    across: tuple[float, ...] = (HOPEFUL, DOUBTFUL)
    """How readily one from another group is accepted, beside one from the own. One value gets
    the usual opposite for its partner, and the same value twice runs alone."""
    rest: int = 3
    """The rounds for which a refused suggestion is not shown to that person again."""

    def __post_init__(self) -> None:
        if self.recommender not in tuple(SUGGESTERS):
            raise FairEGMError(f"A simulation’s recommender is {' or '.join(SUGGESTERS)}.")
        repairs = REPAIRS[self.recommender]
        if self.method not in ("", *repairs):
            raise FairEGMError(
                f"In a simulation, {SUGGESTERS[self.recommender]} cannot be repaired by "
                f"{str(self.method)[:40]!r}. Choose from: {', '.join(repairs)}."
            )
        plain = {
            "method": self.method or repairs[0],
            "tolerance": as_tolerance(self.tolerance),
            "seeds": as_whole("The number of seeds", self.seeds, 1, _MOST),
            "rounds": as_whole("The number of rounds", self.rounds, 1, _MOST),
            "shown": as_whole("The number shown", self.shown, 1, LIST_LENGTH),
            "accept": as_number("The number accepted", self.accept, low=0),
            "rest": as_whole("A refused suggestion’s rest", self.rest, 1, MOST_REST),
            "across": as_across(self.across),
        }
        for name, value in plain.items():
            object.__setattr__(self, name, value)
        if self.accept > self.shown:
            raise FairEGMError(
                f"Nobody can accept {self.accept:g} of {self.shown} suggestions. Accept fewer, "
                "or show more."
            )
        as_whole("The seed", self.seed, 0, MAX_SEED - self.seeds + 1)
        settings = self.settings
        for name in _OF_SETTINGS:
            object.__setattr__(self, name, getattr(settings, name))
        if self.top == (self.shown,):
            object.__setattr__(self, "top", None)

    @property
    def settings(self) -> Settings:
        """Of each round's training."""
        chosen = {name: getattr(self, name) for name in _OF_SETTINGS}
        chosen["top"] = self.shown if self.top is None else self.top
        return Settings(**chosen, recommender="ranker", method=self.method)

    @property
    def assumptions(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys(self.across))

    @property
    def seed_range(self) -> range:
        return range(self.seed, self.seed + self.seeds)

    @property
    def repair_label(self) -> str:
        return "re-ranking" if METHODS[self.method].reranks else self.settings.method_label


def as_across(value: object) -> tuple[float, ...]:
    values = tuple(as_number("Acceptance across groups", v, low=0) for v in one_or_many(value))
    if not 1 <= len(values) <= 2 or max(values) > MOST_ACROSS:
        raise FairEGMError(
            f"Acceptance across groups is one or two numbers from 0 to {MOST_ACROSS}. Write 30% "
            "as 0.3."
        )
    return (*values, HOPEFUL if values[0] < HOPEFUL else DOUBTFUL)[:2]


def scenario_to_text(scenario: Scenario, *, briefly: bool = False) -> str:
    """JSON. `briefly` leaves the defaults out, for an address."""
    usual = asdict(Scenario(sensitive="")) if briefly else {}
    values = {k: v for k, v in asdict(scenario).items() if k not in usual or v != usual[k]}
    return json.dumps(values, separators=(",", ":"))


def scenario_from_text(text: str) -> Scenario:
    try:
        values = json.loads(text)
        return Scenario(**{**values, "grouping": Grouping(**values.get("grouping", {}))})
    except (TypeError, ValueError, RecursionError) as error:
        known = ", ".join(field.name for field in fields(Scenario))
        raise FairEGMError(
            f"Its scenario cannot be read. That is a JSON object, which may hold: {known}."
        ) from error
