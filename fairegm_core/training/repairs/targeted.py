"""The targeted schedule: freeze the baseline, and train W_f alone on the top of the lists.

The loss is strength · λ_f · L_K + drift + care · lost. W_f starts as no change, so the result
differs from the baseline by the modification and nothing else. The constants were chosen on links
held out from the training links, and are the same for every graph.
"""

import math

import numpy as np
from torch import Tensor

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.kernels.autograd import squared_distance, with_gradient
from fairegm_core.kernels.list_terms import ListTerms
from fairegm_core.kernels.memory import reusing_memory
from fairegm_core.measure.standing import k_for_size
from fairegm_core.training.loop import Baseline, Model, Run, checked, report
from fairegm_core.training.optimiser import Adam, descend
from fairegm_core.training.repairs.modifications import Modification
from fairegm_core.training.top_lists import candidate_scores
from fairegm_core.values.methods import METHODS
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS
from fairegm_core.values.standard import LIST_LENGTH

_BETAS = (0.7, 0.9)  # a short memory, because the loss sharpens as training goes on
_REFRESH_EVERY = 10
_SPARE_CANDIDATES = 6
_RESUMED = 1 / 2
"""A try that starts from the last runs this much of the schedule: its end."""
_CONFIDENCE = 3
"""The ranker's best suggestions are right more often than its own softmax says."""
_STEERING = 0.15


def train_targeted(run: Run, baseline: Baseline, modification: Modification) -> Model:
    return _Repair(run, baseline, modification).train(run, part=1)


class _Repair:
    """A modification, and what its training keeps from one λ_f to the next."""

    def __init__(self, run: Run, baseline: Baseline, modification: Modification) -> None:
        self.task, self.baseline, self.modification = run.task, baseline, modification
        network, settings = run.task.network, run.settings
        self.depths = candidate_depths(network)
        self.search = run.task.search(run.task.blocks, self.depths)
        self.worth: Tensor | None = None
        self.log_total: Tensor | None = None
        self.shown = k_for_size(network.size)
        self.aim = network.shares
        # The autoencoder at a given λ_f aims at P_S itself, so that its figures stay as released.
        self.steers = settings.recommender != "autoencoder" or settings.searches

    def embed(self) -> Tensor:
        return checked(self.baseline.finish(self.modification.apply(self.task, self.baseline)))

    def train(self, run: Run, part: float = _RESUMED) -> Model:
        task, settings, recommender = self.task, run.settings, run.recommender
        pushes = METHODS[settings.method].push
        assert pushes is not None
        push = pushes[settings.recommender]
        steps = math.ceil(part * run.rates.repair_steps) if settings.lambda_f else 0
        trained = [parameter.requires_grad_() for parameter in self.modification.parameters]
        optimiser = Adam(trained, push.rate * part, _BETAS)
        strength, (softest, sharpest) = push.strength * settings.lambda_f, recommender.softness
        start = self.baseline.z
        variance = start.var(dim=0, correction=0).sum().clamp_min(1e-12)
        cases = task.size * len(KS)

        def take(step: int) -> None:
            z = self.embed()
            softness = softest * (sharpest / softest) ** (1 - part + part * step / steps)
            terms = self.list_terms(z.detach(), softness / self.baseline.sharpness)
            of_lists = with_gradient(z, terms.divergence + terms.lost, terms.gradient) / cases
            drift = squared_distance(z, start) / (task.size * variance)
            watched = z if settings.recommender == "autoencoder" else None
            divergence = terms.divergence / cases
            report(run, "method", step, steps, watched, list_divergence=divergence, drift=drift)
            descend((strength * of_lists + drift) * task.size, optimiser)
            optimiser.decay(step, steps)
            if self.steers:
                self.aim = steered(self.aim, terms.places, task.network.shares)

        for done in range(0, steps, _REFRESH_EVERY):
            self.refresh(recommender.care * len(KS) / strength)
            with reusing_memory(task.approximate):
                for step in range(done, min(done + _REFRESH_EVERY, steps)):
                    take(step + 1)

        change = self.modification.settled(self.baseline).export(task)
        return Model(
            z=self.embed().detach(), modification=change, search=self.search, resume=self.train
        )

    def list_terms(self, z: Tensor, softness: float) -> ListTerms:
        candidates, order = self.search.best, self.search.order
        assert candidates is not None
        return self.task.engine.kernels.list_divergence(
            z, candidates, self.depths, self.aim, KS, softness, self.shown, self.worth, order
        )

    def refresh(self, care: float) -> None:
        """Finds the candidates again, and the worth of each: its softmax weight in the baseline."""
        task, start, self.worth = self.task, self.baseline.z, None
        candidates = self.search.follow(self.embed().detach())
        if care:
            logits = candidate_scores(task, start, candidates)
            logits *= _CONFIDENCE * self.baseline.sharpness / start.norm(dim=1, keepdim=True)
            logits.masked_fill_(candidates == MISSING, -1e9)
            if self.log_total is None:  # The first candidates are the baseline's own.
                self.log_total = logits.logsumexp(dim=1, keepdim=True)
            self.worth = logits.sub_(self.log_total).clamp_(-20, 0).exp_().mul_(care)


def steered(aim: Floats, places: Floats, shares: Floats) -> Floats:
    """The mix for L_K to aim at next: less of a group that holds more places than its share.

    L_K wants every group in every list, which over-exposes one too small to fill a place.
    """
    if not places.any():
        return aim
    exposure = np.clip(places / places.sum() / shares, 0.5, 2)
    aim = aim * exposure**-_STEERING
    return np.asarray(np.clip(aim / aim.sum(), shares / 1000, shares * 4))


def candidate_depths(network: Network) -> Ints:
    """How many candidates a node keeps from each group, and from the nodes that have none.

    Twice a group's share of a list is enough to tell that the group has too many places in it.
    """
    sizes = np.append(network.group_sizes, network.size - network.group_sizes.sum())
    places = np.ceil(LIST_LENGTH * np.minimum(2 * sizes / network.size, 1)).astype(np.int64)
    return np.asarray(np.minimum(places + _SPARE_CANDIDATES, sizes))
