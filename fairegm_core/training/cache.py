"""The baseline and its figures, worked out once and then shared by every method and λ_f."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from fairegm_core.common.version import library_versions
from fairegm_core.kernels.engine import Engine, to_numpy
from fairegm_core.training.loop import Run
from fairegm_core.values.problem import Problem
from fairegm_core.values.progress import Step
from fairegm_core.values.result import Outcome, SecondOpinions

_OUTCOME_ARRAYS = ("lists", "scores", "embeddings")


class BaselineCache(Protocol):
    """A dict will do."""

    def get(self, key: str, /) -> Mapping[str, NDArray[Any]] | None: ...

    def __setitem__(self, key: str, arrays: Mapping[str, NDArray[Any]], /) -> None: ...


@dataclass(frozen=True, eq=False)
class Shared:
    weights: Mapping[str, Tensor]
    outcome: Outcome
    opinions: SecondOpinions | None
    history: tuple[Step, ...]


def baseline_key(problem: Problem, run: Run) -> str:
    """A digest of everything that the baseline and its figures depend on."""
    network, features, settings = problem.network, problem.features, run.settings
    arrays = [network.groups, network.train, network.test]
    arrays += [network.train_non_links, network.test_non_links]
    numbers = [] if features is None else [features.indptr, features.indices, features.data]
    choices = (
        [array.shape for array in (*arrays, *numbers)],
        (len(problem.feature_names), settings.seed, settings.published, settings.recommender),
        (run.rates.rate, run.rates.epochs, run.task.engine.device.type, library_versions()),
    )
    digest = hashlib.sha256(json.dumps(choices).encode())
    for array in (*arrays, *numbers):
        digest.update(array.tobytes())
    return digest.hexdigest()


def shared_to_arrays(shared: Shared) -> dict[str, NDArray[Any]]:
    rules = shared.opinions.outcomes if shared.opinions else {}
    figures = {
        "metrics": shared.outcome.metrics,
        "history": [*map(asdict, shared.history)],
        "weights": list(shared.weights),
        "rules": {name: outcome.metrics for name, outcome in rules.items()},
    }
    return {
        **{name: to_numpy(weight) for name, weight in shared.weights.items()},
        **{name: getattr(shared.outcome, name) for name in _OUTCOME_ARRAYS},
        **{name: outcome.lists for name, outcome in rules.items()},
        **({"receivers": shared.opinions.receivers} if shared.opinions else {}),
        "figures": np.frombuffer(json.dumps(figures).encode(), dtype=np.uint8),
    }


def shared_from_arrays(arrays: Mapping[str, NDArray[Any]], engine: Engine) -> Shared:
    figures = json.loads(arrays["figures"].tobytes())
    rules = {
        name: Outcome(lists=arrays[name], scores=None, embeddings=None, metrics=metrics)
        for name, metrics in figures["rules"].items()
    }
    return Shared(
        {name: engine.tensor(arrays[name]) for name in figures["weights"]},
        Outcome(
            metrics=figures["metrics"], log=None, **{name: arrays[name] for name in _OUTCOME_ARRAYS}
        ),
        SecondOpinions(arrays["receivers"], rules) if rules else None,
        tuple(Step(**step) for step in figures["history"]),
    )
