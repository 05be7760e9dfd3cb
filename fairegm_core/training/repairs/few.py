"""FEW: the first layer is (Â ∘ W_f) F W1, where W_f has one weight for each entry of Â."""

import torch

from fairegm_core.training.loop import Baseline, Model, Run
from fairegm_core.training.repairs.modifications import Reweighting
from fairegm_core.training.repairs.schedule import repair
from fairegm_core.values.rates import has_multipliers

MOST_CHANGE = 10
"""The ranker hardly sees a node's overall scale, so unbounded weights would run to billions.
With this, none is over 100 times another."""


def fit(run: Run, baseline: Baseline) -> Model:
    return repair(run, baseline, no_change, random_start)


def no_change(run: Run) -> Reweighting:
    most = MOST_CHANGE if has_multipliers(run.settings) else None
    return Reweighting(torch.zeros_like(run.task.adjacency.values), logarithmic=True, most=most)


def random_start(run: Run) -> Reweighting:
    """The paper starts FEW's weights at one, with nothing drawn."""
    return Reweighting(torch.ones_like(run.task.adjacency.values))
