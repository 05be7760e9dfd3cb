"""Three futures of one network: with no recommender, the plain one, and the repaired one.

Each round, everyone is shown the top of their list, and accepts the suggestion at place i with

    p = accept · w_i / Σ w · (across, if it is from another group)     w_i = 1 / log2(i + 1)

Accepted links are added, and the recommender and its repair learn from the new network. With no
recommender, as many links form as with the plain one, in the mix that the network began with.
The protocol is after Fabbri and others (2022). Importing this loads PyTorch.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats, Ints
from fairegm_core.common.seeds import generator
from fairegm_core.kernels.device import check_size, choose_device, memory_errors
from fairegm_core.kernels.engine import engine_for
from fairegm_core.kernels.threads import single_threaded_torch
from fairegm_core.measure.parity import place_weights
from fairegm_core.measure.top import Top
from fairegm_core.prepare.features import make_features
from fairegm_core.simulation.limits import starting_network
from fairegm_core.simulation.recommender import Future, Recommender
from fairegm_core.values.graph import Graph
from fairegm_core.values.lists import one_each
from fairegm_core.values.problem import Network, Problem
from fairegm_core.values.scenario import Scenario
from fairegm_core.values.simulation import NONE, PLAIN, REPAIRED, Rounds, Simulation, joined

_TRIES, _TRIES_IN_MIX = 200, 100


def simulate(
    graph: Graph,
    scenario: Scenario,
    device: str = "auto",
    on_round: Callable[[Simulation], object] | None = None,
    seeds: Sequence[int] | None = None,
) -> Simulation:
    """The seeds keep in step, so that every round so far has its band. A cluster's worker is
    given only some of the scenario's `seeds`."""
    network, engine = starting_network(graph, scenario), engine_for(choose_device(device))
    problem = Problem(network=network, features=None)
    if scenario.recommender == "ranker":
        features = make_features(graph, scenario.settings)
        problem = Problem(network=network, features=features.matrix, feature_names=features.names)
    check_size(engine.device, max(network.size, len(problem.feature_names)))
    so_far = []
    with memory_errors(engine.device), single_threaded_torch():
        recommenders = (
            Recommender(problem, scenario, s, engine) for s in seeds or scenario.seed_range
        )
        for of_seeds in zip(*map(futures, recommenders), strict=True):
            so_far.append(joined(of_seeds, of_seeds=True))
            if on_round is not None:
                on_round(Simulation(scenario, network, joined(so_far)))
    return Simulation(scenario, network, joined(so_far))


def futures(recommender: Recommender) -> Iterator[Rounds]:
    """One seed, round by round. Its futures share their luck, so they differ only by their
    lists and their assumption."""
    scenario, network, seed = recommender.scenario, recommender.problem.network, recommender.seed
    start = Future(network.train, learned=recommender.first_training())
    worlds = [[start] * 3 for _ in scenario.assumptions]
    odds = acceptance(scenario.accept, scenario.shown)

    for number in range(1, scenario.rounds + 1):
        luck = generator(seed, f"acceptance {number}").random((network.size, scenario.shown))
        suggest = cache(recommender.suggest)  # The first round is the same under each assumption.
        added, exposure, met = [], [], []
        for assumption, across in enumerate(scenario.assumptions):
            world, new = worlds[assumption], {}
            for arm in (PLAIN, REPAIRED):
                now = world[arm]
                lists, is_within, learned = suggest(now, number, repairs=arm == REPAIRED)
                accepted, refused = answers(lists, network.groups, odds, across, luck)
                new[arm] = accepted[first_of_each(accepted, network.size)]
                world[arm] = Future(now.links, (*now.refused, refused)[-scenario.rest :], learned)
                exposure.append(Top(one_each(lists), network, scenario.shown).values("exposure"))
            met.append(is_within)
            rng = generator(seed, f"unprompted {number}")
            new[NONE] = unprompted(network, world[NONE].links, len(new[PLAIN]), rng)

            for arm, pairs in new.items():
                links = np.concatenate([world[arm].links, np.sort(pairs, axis=1)])
                world[arm] = replace(world[arm], links=links)
                where = np.tile([assumption, arm, seed - scenario.seed, number], (len(pairs), 1))
                added.append(np.hstack([where, pairs]).astype(np.int32))
        yield Rounds(
            np.concatenate(added),
            np.reshape(exposure, (1, 1, len(worlds), 2, -1)),
            np.array([[met]], dtype=np.int32),
        )


def acceptance(accept: float, shown: int) -> Floats:
    """For each place. What a place would get beyond certainty goes to those below it."""
    weights, odds = place_weights(shown), np.zeros(shown)
    for place in range(shown):
        odds[place] = min((accept - odds.sum()) * weights[place] / weights[place:].sum(), 1)
    return odds


def answers(
    lists: Ints, groups: Ints, odds: Floats, across: float, luck: Floats
) -> tuple[Ints, Ints]:
    """Who accepts whom, and who refuses whom. A pair crosses only if both groups are known."""
    who, place = np.nonzero(lists != MISSING)
    pairs = np.column_stack([who, lists[who, place]])
    ends = groups[pairs]
    crosses = (ends[:, 0] != ends[:, 1]) & (ends != MISSING).all(axis=1)
    accepted = luck[who, place] < odds[place] * np.where(crosses, across, 1)
    return pairs[accepted], pairs[~accepted]


def unprompted(start: Network, links: Ints, count: int, rng: np.random.Generator) -> Ints:
    """New links, each between the groups of one of the first links, and between any two of their
    members. Only a network that is nearly full gets fewer, or another mix."""
    blocks = start.groups + 1
    members, sizes = np.argsort(blocks, kind="stable"), np.bincount(blocks)
    firsts, new = sizes.cumsum() - sizes, links[:0]
    kinds = np.sort(blocks[start.train], axis=1)
    kinds = kinds[np.lexsort(kinds.T)]
    # At even steps through the sorted links, so each pair of groups gets its due to within one.
    wanted = kinds[((np.arange(count) + rng.random()) * len(kinds) / max(count, 1)).astype(int)]
    for attempt in range(_TRIES):
        if not len(wanted):
            break
        if attempt >= _TRIES_IN_MIX:
            wanted = rng.choice(kinds, len(wanted))
        pairs = members[firsts[wanted] + rng.integers(sizes[wanted])]
        firsts_seen = first_of_each(np.concatenate([links, new, pairs]), start.size)
        fresh = firsts_seen[firsts_seen >= len(links) + len(new)] - len(links) - len(new)
        fresh = fresh[pairs[fresh, 0] != pairs[fresh, 1]]
        new, wanted = np.concatenate([new, pairs[fresh]]), np.delete(wanted, fresh, axis=0)
    return new


def first_of_each(pairs: Ints, size: int) -> Ints:
    """The rows that first name each link. Two who accept each other make one."""
    keys = pairs.min(axis=1).astype(np.int64) * size + pairs.max(axis=1)
    return np.unique(keys, return_index=True)[1]
