"""The one value that describes a run. The command line, the URL and the store derive from it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.plain_values import as_number, as_text, as_texts, as_whole
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.methods import METHODS
from fairegm_core.values.recommenders import RECOMMENDERS
from fairegm_core.values.standard import LINKS, NETWORK, as_aim, as_tolerance, as_top, top_label

SCHEDULES = ("targeted", "joint")
DEVICES = ("auto", "cpu", "cuda", "mps")
DEFAULT_C = 10
MAX_C = 1000
MAX_EPOCHS = 100_000
MAX_SEED = 2**32 - 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What to audit and how. Options that the method ignores are reset to their defaults, so
    that two values are equal when they describe the same run."""

    sensitive: str
    method: str = "gfo"
    schedule: str = "targeted"
    lambda_f: float = 1.0
    c: int = DEFAULT_C
    epochs: int | None = None
    """Of the baseline and of the method. None takes the schedule's own number."""
    seed: int = 0
    published: bool = False
    """Use the settings behind the paper's tables, which imply the joint schedule."""
    grouping: Grouping = Grouping()  # noqa: RUF009 (it is frozen)
    excluded: tuple[str, ...] = ()
    """Columns that must not become features."""
    recommender: str = "autoencoder"
    """The joint schedule, AUG and the published settings always use the autoencoder."""
    tolerance: float | None = None
    """Search for the weakest repair within this, whatever `lambda_f` is. The finished audit's
    settings hold the λ_f that was taken."""
    top: tuple[int, ...] | None = None
    """The lengths at which lists are judged and repaired. None takes the one usual length."""
    aim: str = NETWORK
    """What lists should resemble: "network", "links", or shares such as "A=0.5,B=0.5"."""

    def __post_init__(self) -> None:
        _check_choice("method", self.method, tuple(METHODS))
        _check_choice("schedule", self.schedule, SCHEDULES)
        _check_choice("recommender", self.recommender, tuple(RECOMMENDERS))
        if not isinstance(self.grouping, Grouping):
            raise FairEGMError("grouping must be a Grouping, such as Grouping(bands=[30, 45]).")
        lambda_f, c = as_number("λ_f", self.lambda_f, low=0), as_whole("c", self.c, 1, MAX_C)
        method = METHODS[self.method]
        chose_joint = method.uses_schedule and self.schedule == "joint"
        joint = chose_joint or self.published or method.always_joint
        plain: dict[str, object] = {
            "sensitive": as_text("The attribute", self.sensitive),
            "schedule": "joint" if joint else "targeted",
            "recommender": "autoencoder" if joint else self.recommender,
            "lambda_f": lambda_f if method.uses_lambda else 1.0,
            "c": c if method.uses_c else DEFAULT_C,
            "seed": as_whole("The seed", self.seed, 0, MAX_SEED),
            "aim": as_aim(self.aim),
            "published": bool(self.published),
            "excluded": tuple(sorted(set(as_texts("excluded", self.excluded)))),
        }
        if self.epochs is not None:
            plain["epochs"] = as_whole("The number of epochs", self.epochs, 1, MAX_EPOCHS)
        if self.tolerance is not None:
            plain["tolerance"] = as_tolerance(self.tolerance)
        if self.top is not None:
            plain["top"] = as_top(self.top)
        for name, value in plain.items():
            object.__setattr__(self, name, value)

    @property
    def method_label(self) -> str:
        """Such as "GFO" or "CFO (c = 10)"."""
        method = METHODS[self.method]
        return f"{method.label} (c = {self.c})" if method.uses_c else method.label

    @property
    def method_phrase(self) -> str:
        """Such as "CFO" or "re-ranking", inside a sentence."""
        return METHODS[self.method].phrase

    @property
    def searches(self) -> bool:
        """Whether the repair's strength is found, and not given."""
        return self.tolerance is not None and METHODS[self.method].has_strength

    @property
    def tolerance_label(self) -> str:
        return f"to a tolerance of {100 * (self.tolerance or 0):g}%"

    @property
    def label(self) -> str:
        """Every choice that sets this run apart from others on the same groups."""
        method = METHODS[self.method]
        parts = [self.method_label]
        if self.searches:
            parts.append(self.tolerance_label)
        elif method.uses_lambda:
            parts.append(f"λ_f = {self.lambda_f:g}")
        if self.top is not None:
            parts.append(f"in the {top_label(self.top)}")
        if self.aim != NETWORK:
            parts.append(
                f"aiming at {'the existing links' if self.aim == LINKS else 'typed shares'}"
            )
        if self.recommender == "ranker":
            parts.append("on the ranker")
        if self.published:
            parts.append("published settings")
        elif method.uses_schedule:
            parts.append(f"{self.schedule} schedule")
        if self.epochs is not None:
            parts.append(f"{self.epochs} epochs")
        return ", ".join([*parts, f"seed {self.seed}"])

    def for_baseline(self) -> "Settings":
        """The run with no repair that this one is compared with."""
        return replace(self, method="base", tolerance=None)


def settings_to_dict(settings: Settings) -> dict[str, Any]:
    """Plain values, ready for JSON."""
    return asdict(settings)


def settings_from_dict(values: Mapping[str, Any]) -> Settings:
    try:
        return Settings(**{**values, "grouping": Grouping(**values.get("grouping", {}))})
    except TypeError as error:
        known = ", ".join(field.name for field in fields(Settings))
        raise FairEGMError(f"These settings cannot be read. They may hold: {known}.") from error


def _check_choice(what: str, value: str, accepted: tuple[str, ...]) -> None:
    if value not in accepted:
        raise FairEGMError(f"There is no {what} {value!r}. Choose from: {', '.join(accepted)}.")
