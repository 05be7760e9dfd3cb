"""A user's own vectors as a baseline. Nothing is learned: the repairs shift them as they came.

    x = v / |v| + W_f           each shift is in proportion to its own vector's length
    score = x_v · c_u           c is unit(x) for a cosine, |v| x for a dot product, or another tower

A viewer's own length orders no list, so it is left out, and all lists are equally easy to move.
The constants were chosen on validation links, and are the same for every file.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import normalize, pad

from fairegm_core.common.seeds import generator
from fairegm_core.training.loop import Baseline, Run
from fairegm_core.training.task import Task
from fairegm_core.values.recommenders import RECOMMENDERS
from fairegm_core.values.standard import LIST_LENGTH
from fairegm_core.values.vectors import directions, lengths_of

_PADDED = RECOMMENDERS["ranker"].width
"""The kernels compile for each width, and come compiled for this one."""
_SAMPLED = 128
LOGITS = 1.0
"""From the tenth of a typical list's places to its end."""


def train(run: Run) -> dict[str, Tensor]:
    return {}


def restore(task: Task, trained: Mapping[str, Tensor]) -> Baseline:
    vectors, tensor = task.vectors, task.engine.tensor
    assert vectors is not None and task.present is not None
    is_cosine, has_vector = vectors.similarity == "cosine", task.present[0]
    lengths = lengths_of(vectors.offered)
    typical = lengths if is_cosine else np.median(lengths[task.present[1]])
    start, relative = tensor(directions(vectors.viewers)), tensor(lengths / typical)
    tower = None if vectors.candidates is None else tensor(vectors.candidates / typical)

    def finish(x: Tensor) -> Tensor:
        if tower is not None:
            z = torch.cat([normalize(x), tower])
        else:
            z = normalize(x) if is_cosine else torch.cat([x, x * relative])
        return pad(z, (0, spare)) if (spare := -vectors.width % _PADDED) else z

    variances, mean = torch.var_mean(start[tensor(has_vector)], dim=0, correction=0)
    spread, common = float(variances.sum().sqrt()), normalize(mean, dim=0)

    def steer(rows: Tensor) -> Tensor:
        """With a dot product, a step along what all vectors share is a step up in every list."""
        return torch.addr(rows, rows @ common, common, alpha=spread - 1)

    unit = tensor(spread / vectors.width**0.5 * has_vector[:, None])
    baseline = Baseline(projected=start, mixed=start, finish=finish, first=None, unit=unit)
    if tower is None and not is_cosine:
        baseline = replace(baseline, steer=steer)
    return replace(baseline, sharpness=LOGITS / _fall(task, baseline.z))


def _fall(task: Task, z: Tensor) -> float:
    """How far the scores fall along a typical list. Some models' cosines are all above 0.99."""
    assert task.present is not None
    viewers = np.flatnonzero(task.present[0])
    sample = generator(0, "sharpness").permutation(viewers)[:_SAMPLED]
    scores = z[task.engine.tensor(sample)] @ z[-task.size :].T
    scores = scores[:, task.engine.tensor(task.present[1])]
    top = scores.topk(min(LIST_LENGTH, scores.shape[1])).values
    return max(float((top[:, top.shape[1] // 10] - top[:, -1]).median()), 1e-6)
