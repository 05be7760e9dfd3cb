"""What two simple rules suggest on the same links, so that no finding rests on one model."""

from dataclasses import replace

import numpy as np

from fairegm_core.common.seeds import generator
from fairegm_core.common.status import announce
from fairegm_core.training.comparison import friends, walks
from fairegm_core.training.evaluation import evaluate
from fairegm_core.training.task import Task
from fairegm_core.values.methods import METHODS
from fairegm_core.values.result import Outcome, SecondOpinions

EVERYONE_UP_TO = 4000
MOST_SAMPLED, FEWEST_SAMPLED = 2048, 512
_BUDGET = 200_000_000
"""Receivers times links."""


def second_opinions(task: Task, seed: int) -> SecondOpinions:
    network, size = task.network, task.size
    receivers = np.arange(size)
    if size > EVERYONE_UP_TO:
        count = min(max(_BUDGET // len(network.train), FEWEST_SAMPLED), MOST_SAMPLED)
        # Blind to the groups, or the test against chance would not be exact.
        receivers = np.sort(generator(seed, "receivers").choice(size, count, replace=False))
    outcomes = {}
    for name, rule in {"friends": friends, "walks": walks}.items():
        announce(f"Asking for a second opinion: {METHODS[name].label.lower()}")
        ready = rule.suggest(task, receivers)
        if len(receivers) == size:
            outcomes[name] = replace(evaluate(task, ready), scores=None)
            continue
        outcomes[name] = Outcome(lists=ready.lists, scores=None, embeddings=None, metrics={})
    return SecondOpinions(receivers, outcomes)
