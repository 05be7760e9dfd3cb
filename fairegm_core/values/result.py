"""A finished audit. It holds all that the pages and the report need, and no PyTorch."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.values.cover import Cover
from fairegm_core.values.lists import Lists, one_each
from fairegm_core.values.log import Log, Split
from fairegm_core.values.origin import Origin
from fairegm_core.values.problem import Network
from fairegm_core.values.progress import Step
from fairegm_core.values.settings import Settings

KS = (10, 20, 40)
"""Every figure is given at these lengths, whichever are judged."""
Metrics: TypeAlias = Mapping[str, float | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """One recommender's lists and their figures."""

    lists: Ints
    """(nodes, slots): node positions, best first, padded at the end with MISSING. A trained
    model has LIST_LENGTH slots; uploaded lists have as many as the longest needs."""
    scores: Floats | None
    """The score of each slot, NaN where it is empty. None for uploaded lists with ranks only."""
    embeddings: Floats | None
    metrics: Metrics
    """None where a figure does not exist for this recommender."""
    log: Log | None = None
    """Where there is one, it is what the figures count, and `lists` has each person's last."""

    @cached_property
    def shown(self) -> Lists:
        return self.log.lists if self.log else one_each(self.lists)


@dataclass(frozen=True, eq=False)
class SecondOpinions:
    """What simple rules suggest on the baseline's links, under their keys in METHODS."""

    receivers: Ints
    """Everyone, or a random sample. Each outcome has a list for each of these."""
    outcomes: Mapping[str, Outcome]

    def shown(self, rule: str, nodes: int) -> Lists:
        return Lists(self.outcomes[rule].lists, self.receivers, len(self.receivers) < nodes)


@dataclass(frozen=True, kw_only=True)
class Reached:
    """How a run stands to the tolerance that was asked for. These are the JSON's keys."""

    asked: float
    met: bool
    k: int
    """The longest length that was judged."""
    gap: float | None
    """The least tolerance that the lists are within. None if they have nothing to count."""
    lambda_f: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class FeatureShift:
    """What GFO or CFO adds to the features: W_f = left @ right, or just `left`.

    For CFO, `left` is A* (nodes, c) and `right` is F* (c, features).
    """

    left: Floats
    right: Floats | None
    feature_names: tuple[str, ...]
    """Empty when the graph has few or no features, and W_f acts on the learned vectors."""


@dataclass(frozen=True, eq=False, kw_only=True)
class LinkWeights:
    """FEW's W_f: the factor on what `sources[i]` passes to `targets[i]`, where 1 is no change.

    It covers both directions of every training link, and every node's self-loop. The joint
    schedule can make a weight negative.
    """

    sources: Ints
    targets: Ints
    weights: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Strata:
    """Another column, inside whose values the attribute is judged."""

    column: str
    codes: Ints
    """A number for each node, equal where the column's value is, or MISSING."""
    banded: bool = False
    """The column holds amounts, and near ones share a number."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Audit:
    settings: Settings
    network: Network
    baseline: Outcome
    """The recommender with no repair, or the uploaded lists."""
    outcome: Outcome
    """The chosen method. It is `baseline` itself when the method is "base"."""
    modification: FeatureShift | LinkWeights | None = None
    second_opinions: SecondOpinions | None = None
    """None for uploaded lists, for the published settings, and in files of version 1."""
    reranking_meets: bool | None = None
    """Where a repair missed its tolerance: whether re-ranking the baseline meets it."""
    history: tuple[Step, ...] = ()
    uploaded: bool = False
    """The lists came from the user's own recommender, and nothing was trained."""
    train_seconds: float = 0.0
    device: str = "cpu"
    versions: Mapping[str, str]
    notes: tuple[str, ...] = ()
    """Caveats on the run. Those on the data are in `network.notes`."""
    lists_origin: Origin | None = None
    """Of uploaded lists."""
    trained_for: Settings | None = None
    """Where a baseline's lists were measured again by another attribute: those of its run."""
    within: Strata | None = None
    cover: Cover = field(default_factory=Cover)
    whole: "Audit | None" = None
    """In a report's copy that hides groups: the audit with all of them, whose verdict it gives."""

    @property
    def metrics(self) -> Metrics:
        return self.outcome.metrics

    @property
    def split(self) -> Split | None:
        return self.baseline.log.by if self.baseline.log else None
