"""CFO: the first layer is (Â F + A* F*) W1, where A* is (nodes, c) and F* is (c, features)."""

import math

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
    # Only one factor is zero: were both, neither would get a gradient.
    task, c, rng = run.task, run.settings.c, generator(run.settings.seed, "modification")
    added = rng.normal(scale=2 / math.sqrt(c), size=(c, run.recommender.width))
    return Shift(task.engine.tensor(np.zeros((task.size, c))), task.engine.tensor(added))


def random_start(run: Run) -> Shift:
    task, c, rng = run.task, run.settings.c, generator(run.settings.seed, "modification")
    width = len(task.feature_names) or HIDDEN
    return Shift(glorot_normal(task, task.size, c, rng), glorot_normal(task, c, width, rng))
