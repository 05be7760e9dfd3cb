"""What one browser tab has chosen."""

from dataclasses import dataclass, field, replace

import streamlit as st

from fairegm_core.values.graph import Graph
from fairegm_core.values.methods import METHODS
from fairegm_core.values.settings import Settings


@dataclass
class Controls:
    """How the next run is to train. Unlike Settings, it keeps what the chosen method ignores."""

    method: str = Settings.method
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
        return replace(
            attribute,
            method=method,
            lambda_f=self.aug_lambda_f if method == "aug" else self.lambda_f,
            c=self.c,
            schedule="targeted" if self.schedule == "targeted" else "joint",
            published=self.schedule == "published",
            seed=self.seed,
            epochs=self.epochs,
        )

    def take(self, settings: Settings) -> None:
        method = METHODS[settings.method]
        self.method, self.seed, self.epochs = settings.method, settings.seed, settings.epochs
        if settings.method == "aug":
            self.aug_lambda_f = settings.lambda_f
        elif method.uses_lambda:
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
    controls: Controls = field(default_factory=Controls)
    address: dict[str, str] = field(default_factory=dict)
    """The URL's parameters for this graph and run."""


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    current: Session = st.session_state["session"]
    return current
