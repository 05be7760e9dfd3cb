"""The plain autoencoder that every method is compared with, trained once and then shared."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from fairegm_core.common.version import library_versions
from fairegm_core.kernels.engine import Engine, to_numpy
from fairegm_core.training.loop import Run
from fairegm_core.training.recommenders.encoder import Weights
from fairegm_core.values.problem import Problem
from fairegm_core.values.progress import Step
from fairegm_core.values.result import Outcome

_OUTCOME_ARRAYS = ("lists", "scores", "embeddings")


class BaselineCache(Protocol):
    """A dict will do."""

    def get(self, key: str, /) -> Mapping[str, NDArray[Any]] | None: ...

    def __setitem__(self, key: str, arrays: Mapping[str, NDArray[Any]], /) -> None: ...


@dataclass(frozen=True, eq=False)
class Baseline:
    weights: Weights
    outcome: Outcome
    history: tuple[Step, ...]


def baseline_key(problem: Problem, run: Run) -> str:
    """A digest of everything that the baseline and its figures depend on."""
    network, features, settings = problem.network, problem.features, run.settings
    arrays = [network.groups, network.train, network.test]
    arrays += [network.train_non_links, network.test_non_links]
    numbers = [] if features is None else [features.indptr, features.indices, features.data]
    choices = (
        [array.shape for array in (*arrays, *numbers)],
        (len(problem.feature_names), settings.seed, settings.published),
        (run.rates.rate, run.rates.epochs, run.task.engine.device.type, library_versions()),
    )
    digest = hashlib.sha256(json.dumps(choices).encode())
    for array in (*arrays, *numbers):
        digest.update(array.tobytes())
    return digest.hexdigest()


def baseline_to_arrays(baseline: Baseline) -> dict[str, NDArray[Any]]:
    figures = {"metrics": baseline.outcome.metrics, "history": [*map(asdict, baseline.history)]}
    return {
        **{name: to_numpy(weight) for name, weight in baseline.weights._asdict().items()},
        **{name: getattr(baseline.outcome, name) for name in _OUTCOME_ARRAYS},
        "figures": np.frombuffer(json.dumps(figures).encode(), dtype=np.uint8),
    }


def baseline_from_arrays(arrays: Mapping[str, NDArray[Any]], engine: Engine) -> Baseline:
    figures = json.loads(arrays["figures"].tobytes())
    return Baseline(
        Weights(*(engine.tensor(arrays[name]) for name in Weights._fields)),
        Outcome(metrics=figures["metrics"], **{name: arrays[name] for name in _OUTCOME_ARRAYS}),
        tuple(Step(**step) for step in figures["history"]),
    )
