"""How hard the targeted schedule pulls the lists, and which way.

λ_f says how much of the baseline's lean may stay: a part 1 / (1 + λ_f / 0.16) of its worst gap. So
each λ_f stands for a tolerance, and each tolerance for a λ_f. Every check of the verdict has a
multiplier, which rises while the check is beyond that tolerance and falls while it has room.
"""

import math
from dataclasses import replace

import numpy as np

from fairegm_core.common.arrays import Floats
from fairegm_core.common.rounding import SAME
from fairegm_core.kernels.list_terms import ListGoal, ListTerms
from fairegm_core.measure.aim import Aim
from fairegm_core.measure.parity import dp, dp_yardsticks
from fairegm_core.measure.top import Top, cells_of, flows_by_place
from fairegm_core.measure.verdict import Verdict, judge_flows, share_scale, targets
from fairegm_core.values.lists import Lists
from fairegm_core.values.problem import Network
from fairegm_core.values.result import KS
from fairegm_core.values.standard import DEFAULT_TOLERANCE, FIRST_PLACE, Standard

HALVING_STRENGTH = 0.16
EDGE = 0.8
"""The part of the tolerance that is aimed for, so that the last steps' jitter stays inside it."""
_GAIN, _GROWTH, _NEAR, _MOST = 0.4, 0.1, 0.1, 30
"""Each step, a multiplier moves by up to the gain and a part of itself; by less within `_NEAR`."""
_DAMPING = 3
"""A price is its multiplier, and this times the present excess."""
_WEIGHTS, _WEIGHT_GAIN = (0.3, 0.6, 6.0), 0.1
"""L_K's least, first and greatest weight, for a repair that keeps none of the lean."""
_INSISTENCE = 1.3
_SPARE_DP = 0.035
_LEAST_SLOPE = 1e-3


def strength_for(tolerance: float, first_gap: float) -> float:
    """To three digits, rounded up."""
    exact = HALVING_STRENGTH * (first_gap / tolerance - 1)
    unit = 10.0 ** (math.floor(math.log10(exact)) - 2)
    return float(f"{math.ceil(exact / unit) * unit:.3g}")


def block_shares(network: Network) -> Floats:
    """Of each group, and last of those with none."""
    sizes = network.group_sizes
    return np.asarray(np.append(sizes, network.size - sizes.sum()) / network.size)


class FixedPull:
    """L_K alone, at 10, 20 and 40, with a weight in proportion to λ_f."""

    def __init__(self, network: Network, aim: Aim, strength: float, shown: int) -> None:
        self.strength, self.lengths = strength, len(KS)
        no_prices = np.zeros((len(KS), *aim.mix.shape))
        self.goal = ListGoal(KS, aim.mix, np.ones(len(KS)), no_prices, shown)
        # Twice a group's share of a list is enough to tell that it has too many places there.
        self.most_shares = 2 * block_shares(network)

    def learn(self, terms: ListTerms) -> dict[str, float]:
        return {}


class Multipliers:
    """Their arrays are (lengths, checks): each group's own share, and then each exposure."""

    def __init__(
        self,
        baseline: Lists,
        network: Network,
        aim: Aim,
        standard: Standard,
        lambda_f: float,
        *,
        strength: float,
        guards_first_place: bool,
    ) -> None:
        self.network, self.aim, self.strength, self.lengths = network, aim, strength, 1
        top, kept, groups = standard.top, 1 / (1 + lambda_f / HALVING_STRENGTH), len(aim.own)
        ks = tuple(sorted({*top, *[1] * guards_first_place}))
        flows = flows_by_place(baseline.top(top[-1]), network).cumsum(axis=0)
        before = judge_flows((flows[:k][-1] for k in top), network, aim, standard)
        first_gap = before.gap or 0.0
        tolerance = kept * first_gap
        self.verdict = replace(before, standard=replace(standard, tolerance=tolerance))

        self.tolerances = np.full((len(ks), 2 * groups), EDGE * tolerance)
        if ks != top:
            at_first = targets(flows[0], network, aim)["same_group"].distances(aim)[:-1]
            self.tolerances[0] = np.inf
            self.tolerances[0, :groups] = np.maximum(
                EDGE * tolerance / 2, max(FIRST_PLACE, kept) * at_first
            )
        self.multipliers = np.zeros((2, *self.tolerances.shape))  # against too much and too little

        # Even pooled figures can leave most lists lacking whole groups. So L_K's weight is a
        # multiplier too, which at the usual tolerance holds DP@k well under that of random lists.
        random, best = dp_yardsticks(np.ceil(aim.mix[-1] * network.size).astype(int), top[-1])
        first_dp = dp(Top(baseline, network, top[-1]).counts, aim.mix[-1]) or 0
        usual = min(tolerance / DEFAULT_TOLERANCE, 1)
        wider = max(tolerance - DEFAULT_TOLERANCE, 0) / max(first_gap - DEFAULT_TOLERANCE, SAME)
        self.most_dp = best + usual * ((random - best) / 2 + _SPARE_DP) + wider**2 * first_dp
        self.is_even, self.flows, self.unseen = (
            aim.is_ceiling,
            *np.zeros((2, len(ks), *aim.mix.shape)),
        )
        self.weights = np.outer(_WEIGHTS, np.equal(ks, top[-1])) * (1 - kept) * (not aim.is_ceiling)

        no_prices = np.zeros((len(ks), *aim.mix.shape))
        self.goal = ListGoal(ks, aim.mix, self.weights[1], no_prices, top[-1], _LEAST_SLOPE)
        own = aim.own + tolerance * share_scale(aim.own)
        self.most_shares = np.append(
            np.maximum(2 * aim.mix[-1], 1.3 * own), 2 * block_shares(network)[-1]
        )

    def learn(self, terms: ListTerms) -> dict[str, float]:
        """Moves the multipliers. Gives each length's gap, for the curves."""
        self.flows = np.maximum(terms.flows + self.unseen, 0)
        by_length = zip(self.flows, self.tolerances, strict=True)
        excess = np.stack([self._excess(*each) for each in by_length], axis=1)
        moves = (_GAIN + _GROWTH * self.multipliers) * np.tanh(excess / _NEAR)
        self.multipliers = np.clip(self.multipliers + moves, 0, _MOST)
        too_much, too_little = np.clip(self.multipliers + _DAMPING * excess, 0, _MOST)
        cells = cells_of(self.network)
        hits = np.concatenate([cells["own_share"].hits, cells["exposure"].hits])
        prices = np.einsum("kf,fgh->kgh", too_much - too_little, hits) / len(self.goal.ks)

        found = terms.hard_divergence / self.network.size
        lag = np.clip(math.log((max(found, 0) + 1e-3) / (self.most_dp + 1e-3)), -1, 1)
        weights = np.clip(self.goal.weights * math.exp(_WEIGHT_GAIN * lag), *self.weights[::2])
        self.goal = self.goal._replace(prices=prices, weights=weights)
        self.is_even = self.aim.is_ceiling or found < 1.2 * self.most_dp + 0.01

        self._judge()
        checks = self.verdict.checks
        return {
            f"gap@{k}": max((each.distance for each in checks if each.k == k), default=0)
            for k in self.verdict.standard.top
        }

    def correct(self, lists: Lists) -> Verdict:
        """Judges the real lists, and from now on allows for what the candidates miss of them."""
        places = flows_by_place(lists.top(self.goal.ks[-1]), self.network)
        real = np.array([places[:k].sum(axis=0) for k in self.goal.ks])
        self.unseen, self.flows = self.unseen + real - self.flows, real
        return self._judge()

    def insist(self) -> None:
        """For lists that are still outside. A price cannot reach a candidate that stands far above
        the cut, and L_K can."""
        self.weights[0] = np.minimum(_INSISTENCE * self.goal.weights, self.weights[2])

    def _judge(self) -> Verdict:
        standard = self.verdict.standard
        self.verdict = judge_flows(
            self.flows[-len(standard.top) :], self.network, self.aim, standard
        )
        return self.verdict

    def _excess(self, flows: Floats, tolerances: Floats) -> Floats:
        """(2, checks): how far each is above its range and below it, in log odds. A price moves
        those about as far for a small group as for a large one."""
        own, exposure = targets(flows, self.network, self.aim).values()
        both = zip(own[:4], exposure[:4], strict=True)
        hits, slots, expected, scale = (np.append(first[:-1], second) for first, second in both)
        due = slots * expected
        # A count cannot be steered more finely than it jitters.
        jitter = np.sqrt(due * (1 - expected).clip(0))
        reach = np.maximum(np.minimum(tolerances * scale, 1) * slots, jitter)
        counts = np.clip([due - reach, hits, due + reach], 0, slots)
        low, found, high = np.log((counts + 0.5) / (slots - counts + 0.5))
        excess = np.clip([found - high, low - found], -1, 1)
        if self.aim.is_ceiling:
            excess[0, len(self.aim.own) :] = excess[1, : len(self.aim.own)] = -1
        return np.asarray(excess)
