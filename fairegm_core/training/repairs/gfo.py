"""GFO: the first layer is (Â F + W_f) W1, where W_f is (nodes, features)."""

import numpy as np

from fairegm_core.common.seeds import generator
from fairegm_core.training.loop import Baseline, Model, Run
from fairegm_core.training.recommenders.encoder import HIDDEN
from fairegm_core.training.repairs.joint import glorot_normal
from fairegm_core.training.repairs.modifications import Shift
from fairegm_core.training.repairs.schedule import repair


def fit(run: Run, baseline: Baseline) -> Model:
    return repair(run, baseline, no_change, random_start)


def no_change(run: Run) -> Shift:
    return Shift(run.task.engine.tensor(np.zeros((run.task.size, run.recommender.width))))


def random_start(run: Run) -> Shift:
    task, rng = run.task, generator(run.settings.seed, "modification")
    return Shift(glorot_normal(task, task.size, len(task.feature_names) or HIDDEN, rng))
