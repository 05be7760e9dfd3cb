"""The rates and lengths of training: ours, and those behind the paper's tables."""

from dataclasses import dataclass, replace

from fairegm_core.values.recommenders import RECOMMENDERS
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import NETWORK

FEWEST_FEATURES = 32
EXACT_SEARCH_UP_TO = 50_000
PUBLISHED_WARNING = (
    "The published settings barely train the model and keep existing links in the lists. "
    "They are for comparing with the paper, not for an audit."
)


@dataclass(frozen=True, kw_only=True)
class Rates:
    rate: float = 0.01
    epochs: int = 100
    repair_steps: int = 60
    """Of the targeted schedule."""
    fairadj_rate: float = 0.01
    fairwalk_rate: float = 0.025


_PUBLISHED = Rates(rate=1e-4, epochs=300, fairwalk_rate=0.1)
_PUBLISHED_BY_SAMPLE = {
    "citeseer": replace(_PUBLISHED, fairadj_rate=0.005, fairwalk_rate=0.01),
    "cora": replace(_PUBLISHED, fairadj_rate=0.001),
    "pubmed": replace(_PUBLISHED, rate=1e-3, epochs=200, fairadj_rate=0.005),
}
"""The paper sets its rates graph by graph. Any other graph gets those of its Facebook graph."""


def rates_for(settings: Settings, sample: str | None) -> Rates:
    rates = _PUBLISHED_BY_SAMPLE.get(sample or "", _PUBLISHED) if settings.published else Rates()
    if settings.epochs is None:
        return rates
    return replace(rates, epochs=settings.epochs, repair_steps=settings.epochs)


def learns_vectors(feature_count: int, settings: Settings) -> bool:
    """Whether each node gets a learned vector of its own, beside any features.

    With fewer features than hidden units, the model can hardly tell nodes apart. It would miss
    the bias in the links, and an audit would wrongly find none.
    """
    if settings.recommender == "ranker":  # It always has them, and W_f needs as many features.
        return feature_count < RECOMMENDERS["ranker"].width
    return feature_count < (1 if settings.published else FEWEST_FEATURES)


def is_approximate(nodes: int, settings: Settings) -> bool:
    """The autoencoder's lists and figures are exact at any size."""
    return settings.recommender != "autoencoder" and nodes > EXACT_SEARCH_UP_TO


def has_multipliers(settings: Settings) -> bool:
    """Of the targeted schedule. The autoencoder at a given λ_f keeps to L_K alone, and so to the
    figures that were published for it."""
    return settings.recommender != "autoencoder" or settings.searches or settings.aim != NETWORK
