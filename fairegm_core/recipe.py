"""The rates and lengths of training: ours, and those behind the paper's tables."""

from dataclasses import dataclass, replace

from fairegm_core.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Recipe:
    rate: float = 0.01
    epochs: int = 100
    repair_steps: int = 100
    """Of the targeted schedule."""
    fairadj_rate: float = 0.01
    fairwalk_rate: float = 0.025


_PUBLISHED = Recipe(rate=1e-4, epochs=300, fairwalk_rate=0.1)
_PUBLISHED_BY_SAMPLE = {
    "citeseer": replace(_PUBLISHED, fairadj_rate=0.005, fairwalk_rate=0.01),
    "cora": replace(_PUBLISHED, fairadj_rate=0.001),
    "pubmed": replace(_PUBLISHED, rate=1e-3, epochs=200, fairadj_rate=0.005),
}
"""The paper sets its rates graph by graph. Any other graph gets those of its Facebook graph."""


def recipe_for(settings: Settings, sample: str | None) -> Recipe:
    recipe = _PUBLISHED_BY_SAMPLE.get(sample or "", _PUBLISHED) if settings.published else Recipe()
    if settings.epochs is None:
        return recipe
    return replace(recipe, epochs=settings.epochs, repair_steps=settings.epochs)
