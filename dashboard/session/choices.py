"""What one browser tab has chosen."""

from dataclasses import dataclass, field, replace

import streamlit as st

from fairegm_core.values.graph import Graph
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.methods import METHODS
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import DEFAULT_TOLERANCE, DEFAULT_TOP, NETWORK, aim_for_others


@dataclass
class Controls:
    """How the next run is to train. Unlike Settings, it keeps what the chosen method ignores."""

    recommender: str = "ranker"
    method: str = Settings.method
    searches: bool = True
    """Find λ_f from the tolerance, where the method and the schedule allow it."""
    tolerance: float = DEFAULT_TOLERANCE
    """The one that every page uses."""
    top: tuple[int, ...] | None = DEFAULT_TOP
    """The lengths that every page judges. None leaves each audit at its one usual length."""
    k: int | None = None
    """The one of them whose details are shown."""
    aim: str = NETWORK
    aim_groups: tuple[str, Grouping] | None = None
    """The attribute and the grouping that typed shares are for."""
    lambda_f: float = Settings.lambda_f
    aug_lambda_f: float = 100.0
    c: int = Settings.c
    schedule: str = Settings.schedule
    """A schedule, or "published"."""
    seed: int = Settings.seed
    epochs: int | None = Settings.epochs
    device: str = "auto"

    def on(self, attribute: Settings, method: str | None = None) -> Settings:
        """With the attribute, groups and features of `attribute`."""
        method = method or self.method
        lambda_f = self.aug_lambda_f if method == "aug" else self.lambda_f
        if attribute.on_vectors:  # They are never trained, so they have one schedule.
            own = replace(self, recommender=attribute.recommender, schedule="targeted")
            return own.on(replace(attribute, recommender=self.recommender), method)
        searches = self.searches and self.can_search(method)
        return replace(
            attribute,
            recommender=self.recommender,
            tolerance=self.tolerance if searches else None,
            top=self.top,
            aim=self.aim_for(attribute),
            method=method,
            lambda_f=Settings.lambda_f if searches else lambda_f,
            c=self.c,
            schedule="targeted" if self.schedule == "targeted" else "joint",
            published=self.schedule == "published",
            seed=self.seed,
            epochs=self.epochs,
        )

    def aim_for(self, attribute: Settings) -> str:
        fits = self.aim_groups == (attribute.sensitive, attribute.grouping)
        return self.aim if fits else aim_for_others(self.aim)

    def set_aim(self, aim: str, attribute: Settings) -> None:
        self.aim, self.aim_groups = aim, (attribute.sensitive, attribute.grouping)

    def take_standard(self, settings: Settings) -> None:
        self.tolerance, self.top = settings.tolerance or self.tolerance, settings.top
        self.set_aim(settings.aim, settings)

    def can_search(self, method: str) -> bool:
        """The joint schedule must start each try afresh, and seldom gets there."""
        return METHODS[method].has_strength and self.is_targeted(method)

    def is_targeted(self, method: str) -> bool:
        row = METHODS[method]
        chose_joint = self.schedule == "joint" and row.uses_schedule
        return not (chose_joint or row.always_joint or self.schedule == "published")

    def take(self, settings: Settings) -> None:
        method = METHODS[settings.method]
        self.method, self.seed, self.epochs = settings.method, settings.seed, settings.epochs
        if settings.schedule == "targeted":
            self.recommender = self.recommender if settings.on_vectors else settings.recommender
            self.searches = settings.searches if method.has_strength else self.searches
        if settings.method == "aug":
            self.aug_lambda_f = settings.lambda_f
        elif method.uses_lambda and not settings.searches:
            self.lambda_f = settings.lambda_f
        if method.uses_c:
            self.c = settings.c
        if settings.published:
            self.schedule = "published"
        else:
            self.schedule = settings.schedule if method.uses_schedule else Settings.schedule


@dataclass
class Session:
    graph: Graph | None = None
    run: str | None = None
    """The run that the result pages show, whether or not it has finished."""
    passing_run: str | None = None
    """One that a moved control started, and the next move may drop."""
    controls: Controls = field(default_factory=Controls)
    address: dict[str, str] = field(default_factory=dict)
    """The URL's parameters for this graph and run."""


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    current: Session = st.session_state["session"]
    return current
