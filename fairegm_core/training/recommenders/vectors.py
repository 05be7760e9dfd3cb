"""A user's own vectors as a baseline. Nothing is learned: the repairs shift them as they came.

    x = v / |v| + W_f           each shift is in proportion to its own vector's length
    score = x_v · c_u           c is unit(x) for a cosine, |v| x for a dot product, or another tower

A viewer's own length orders no list, so it is left out, and all lists are equally easy to move.
The constants were chosen on validation links and on generated clusters, and serve every file.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import normalize, pad

from fairegm_core.common.seeds import generator
from fairegm_core.prepare.pairs import adjacency
from fairegm_core.training.loop import Baseline, Run
from fairegm_core.training.task import Task
from fairegm_core.values.recommenders import RECOMMENDERS
from fairegm_core.values.standard import LIST_LENGTH
from fairegm_core.values.vectors import directions, lengths_of

_PADDED = RECOMMENDERS["ranker"].width
"""The kernels compile for each width, and come compiled for this one."""
_SAMPLED = 128
_NEAR, _LONGEST_STRIDE = 0.25, 4
"""Where other groups lie beyond this part of the vectors' spread, steps grow in proportion."""
_FELT = 0.6
"""The first cut is soft enough for a logit to span this part of the way to them."""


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
    spread, common = max(float(variances.sum().sqrt()), 1e-6), normalize(mean, dim=0)

    def steer(rows: Tensor) -> Tensor:
        """With a dot product, a step along what all vectors share is a step up in every list."""
        return torch.addr(rows, rows @ common, common, alpha=spread - 1)

    fall, behind, offered_spread = _distances(task, finish(start))
    felt = max(fall, _FELT * behind)
    # Fixed candidates cannot mingle, so at a sharp cut whole clusters of them would swap places.
    logit = fall if tower is None else felt
    stride = min(max(behind / offered_spread / spread / _NEAR, 1), _LONGEST_STRIDE)
    unit = tensor(stride * spread / vectors.width**0.5 * has_vector[:, None])
    baseline = Baseline(
        projected=start,
        mixed=start,
        finish=finish,
        first=None,
        unit=unit,
        sharpness=1 / logit,
        first_softness=felt / logit,
    )
    return replace(baseline, steer=steer) if tower is None and not is_cosine else baseline


def _distances(task: Task, z: Tensor) -> tuple[float, float, float]:
    """How far the scores fall along a typical list, which is taken as one logit: some models'
    cosines are all above 0.99. How far other groups' scores lie behind its top. And how far the
    candidates spread."""
    assert task.present is not None
    (has_vector, is_offered), tensor = task.present, task.engine.tensor
    sample = generator(0, "sharpness").permutation(np.flatnonzero(has_vector))[:_SAMPLED]
    offered = z[-task.size :][tensor(is_offered)]
    scores = z[tensor(sample)] @ offered.T
    top = scores.topk(min(LIST_LENGTH, len(offered))).values
    early = len(top.T) // 10
    fall = float((top[:, early] - top[:, -1]).median())
    banned = adjacency(task.network.train, task.size, self_loops=True)[sample].toarray() > 0
    cut = scores.masked_fill_(tensor(banned[:, is_offered]), -torch.inf).topk(early + 1).values
    scores.masked_fill_(tensor(task.blocks[sample, None] == task.blocks[is_offered]), -torch.inf)
    behind = (cut - scores.topk(early + 1).values)[:, -1].nan_to_num(posinf=0).mean()
    spread = offered.var(dim=0, correction=0).sum().sqrt().clamp_min(1e-12)
    return max(fall, 1e-6), float(behind), float(spread)
