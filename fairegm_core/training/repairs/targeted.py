"""The targeted schedule: freeze the baseline, and train W_f alone on the top of the lists.

    loss = strength · (weight · L_K + Σ price · share) + drift + care · lost

`pulls.py` sets the weight and the prices. W_f starts as no change, so the result differs from the
baseline by the modification and nothing else. The constants were chosen on links held out from the
training links, and are the same for every graph.
"""

import math
from dataclasses import replace

import numpy as np
from torch import Tensor

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.kernels.autograd import squared_distance, with_gradient
from fairegm_core.kernels.list_terms import Candidates
from fairegm_core.kernels.memory import reusing_memory
from fairegm_core.measure.standing import k_for_size
from fairegm_core.training.loop import Baseline, Model, Run, checked, report
from fairegm_core.training.optimiser import Adam, descend
from fairegm_core.training.repairs.modifications import Modification
from fairegm_core.training.repairs.pulls import FixedPull, Multipliers
from fairegm_core.training.top_lists import candidate_scores, top_lists
from fairegm_core.values.lists import one_each
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.rates import has_multipliers

_BETAS = (0.7, 0.9)  # a short memory, because the loss sharpens as training goes on
_REFRESH_EVERY = 10
_SPARE_CANDIDATES = 6
_CONFIDENCE = 3
"""The ranker's best suggestions are right more often than its own softmax says."""
_LAST_RATE = 0.1
"""The part of Adam's rate that is left at the end, for the multipliers to settle with."""
_MOST_EXTRA = 12
"""Turns of `_REFRESH_EVERY` steps past the schedule, for lists that are not yet within."""
_WORTHWHILE, _PATIENCE, _NEAR = 0.95, 3, 2.5
"""So many turns that each leave more than this share of the best gap end a repair, unless it is
within so many times its tolerance."""


def train_targeted(run: Run, baseline: Baseline, modification: Modification) -> Model:
    if not run.settings.lambda_f:
        return Model(z=baseline.z, modification=modification.settled(baseline).export(run.task))
    repair, steps = Repair(run, baseline, modification), run.rates.repair_steps
    repair.train(range(steps), steps)
    return repair.settle(steps) if isinstance(repair.pull, Multipliers) else repair.model()


class Repair:
    def __init__(self, run: Run, baseline: Baseline, modification: Modification) -> None:
        self.run, self.task, self.baseline, self.modification = (
            run,
            run.task,
            baseline,
            modification,
        )
        network, settings = run.task.network, run.settings
        pushes = METHODS[settings.method].push
        assert pushes is not None
        push = pushes[settings.recommender]
        self.pull: FixedPull | Multipliers
        if has_multipliers(settings):
            self.pull = Multipliers(
                one_each(baseline.lists),
                *(network, run.aim, run.standard, settings.lambda_f),
                strength=push.strength,
                guards_first_place=settings.top is not None,
            )
        else:
            strength = push.strength * settings.lambda_f
            self.pull = FixedPull(network, run.aim, strength, k_for_size(network.size))
        depths = candidate_depths(network, self.pull.most_shares, self.pull.goal.ks[-1])
        self.search = run.task.search(run.task.blocks, depths)
        self.log_total: Tensor | None = None
        trained = [parameter.requires_grad_() for parameter in modification.parameters]
        self.optimiser = Adam(trained, push.rate, _BETAS)
        self.last_rate = _LAST_RATE * self.optimiser.rate * isinstance(self.pull, Multipliers)
        self.variance = baseline.z.var(dim=0, correction=0).sum().clamp_min(1e-12)

    def embed(self) -> Tensor:
        return checked(self.baseline.finish(self.modification.apply(self.task, self.baseline)))

    def train(self, taken: range, steps: int) -> None:
        """These steps of a schedule of `steps`. Any past its end stay as its last."""
        for first in taken[::_REFRESH_EVERY]:
            candidates = self.candidates()
            with reusing_memory(self.task.approximate):
                for step in range(first, min(first + _REFRESH_EVERY, taken.stop)):
                    self.step(candidates, step + 1, steps, taken.stop)
            del candidates

    def step(self, candidates: Candidates, step: int, steps: int, last: int) -> None:
        run, task, pull, z = self.run, self.task, self.pull, self.embed()
        softest, sharpest = run.recommender.softness
        softness = softest * (sharpest / softest) ** min(step / steps, 1) / self.baseline.sharpness
        terms = task.engine.kernels.list_terms(z.detach(), candidates, pull.goal, softness)
        cases = task.size * pull.lengths
        of_lists = with_gradient(z, terms.loss, terms.gradient) / cases
        drift = squared_distance(z, self.baseline.z) / (task.size * self.variance)
        watched = z if run.settings.recommender == "autoencoder" else None
        curves = {"list_divergence": terms.divergence / cases} if pull.goal.weights.any() else {}
        report(run, "method", step, last, watched, drift=drift, **curves | pull.learn(terms))
        descend((pull.strength * of_lists + drift) * task.size, self.optimiser)
        if step <= steps:
            self.optimiser.decay(step, steps, self.last_rate)

    def candidates(self) -> Candidates:
        """Found again, each with its worth: its softmax weight in the baseline."""
        task, start, worth = self.task, self.baseline.z, None
        best = self.search.follow(self.embed().detach())
        if care := self.run.recommender.care * self.pull.lengths / self.pull.strength:
            logits = candidate_scores(task, start, best)
            logits *= _CONFIDENCE * self.baseline.sharpness / start.norm(dim=1, keepdim=True)
            logits.masked_fill_(best == MISSING, -1e9)
            if self.log_total is None:  # The first candidates are the baseline's own.
                self.log_total = logits.logsumexp(dim=1, keepdim=True)
            worth = logits.sub_(self.log_total).clamp_(-20, 0).exp_().mul_(care)
        return Candidates(best, task.blocks, self.search.depths, worth, self.search.order)

    def model(self) -> Model:
        change = self.modification.settled(self.baseline).export(self.task)
        return Model(z=self.embed().detach(), modification=change, search=self.search)

    def settle(self, steps: int) -> Model:
        """Trains on until the real lists are within the tolerance, or come no nearer."""
        pull, best, best_gap, stalls = self.pull, None, math.inf, 0
        assert isinstance(pull, Multipliers)
        for turn in range(_MOST_EXTRA + 1):
            if turn:
                pull.insist()
                done = steps + (turn - 1) * _REFRESH_EVERY
                self.train(range(done, done + _REFRESH_EVERY), steps)
            model, verdict = self.model(), pull.verdict
            if verdict.within:  # So far that is known only of the candidates, a step ago.
                model = replace(model, lists=(made := top_lists(self.task, model.z, self.search)))
                verdict = pull.correct(one_each(made.lists))
                if verdict.within and pull.is_even:
                    return model
            gap = verdict.gap or 0
            is_near = gap < _NEAR * verdict.standard.tolerance
            stalls = 0 if is_near or gap < _WORTHWHILE * best_gap else stalls + 1
            if best is None or gap < best_gap or verdict.within:
                best, best_gap = model, gap
            if stalls == _PATIENCE:
                break
        assert best is not None
        return best


def candidate_depths(network: Network, most_shares: Floats, length: int) -> Ints:
    """How many candidates a node keeps from each group, and from the nodes that have none."""
    sizes = np.append(network.group_sizes, network.size - network.group_sizes.sum())
    places = np.ceil(length * np.minimum(most_shares, 1)).astype(np.int64)
    return np.asarray(np.minimum(places + _SPARE_CANDIDATES, sizes))
