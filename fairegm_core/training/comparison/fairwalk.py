"""FairWalk (Rahman et al., 2019): skip-gram embeddings of walks that favour no group.

Each step picks one of the neighbours' groups uniformly, and then a neighbour in it. Neighbours
with no group count as one more group. It runs on the CPU, whatever the device.
"""

import math

import numpy as np

from fairegm_core.common.arrays import Ints
from fairegm_core.common.seeds import generator
from fairegm_core.kernels.jit import compiled
from fairegm_core.kernels.tuned.buffers import Array
from fairegm_core.kernels.tuned.lanes import WIDTH, add_to, load, spread, total
from fairegm_core.measure.utility import both_directions
from fairegm_core.training.loop import Baseline, Model, Run, report

ROUNDS = 10
"""Each round walks once from every node that has a link."""
WALK_LENGTH = 40
WINDOW = 10
NEGATIVES = 5
_NOISE_DRAWS = 2**20


def fit(run: Run, baseline: Baseline) -> Model:
    task = run.task
    rng = generator(run.settings.seed, "fairwalk")
    vectors = ((rng.random((task.size, WIDTH)) - 0.5) / WIDTH).astype(np.float32)
    contexts = np.zeros_like(vectors)
    rates = np.linspace(run.rates.fairwalk_rate, 0, ROUNDS + 1)
    for done in range(ROUNDS):
        walks = fair_walks(task.network.train, task.blocks, WALK_LENGTH, rng)
        popularity = np.bincount(walks.ravel(), minlength=task.size) ** 0.75
        noise = rng.choice(task.size, _NOISE_DRAWS, p=popularity / popularity.sum())
        windows = rng.integers(1, WINDOW + 1, walks.shape)
        loss = skip_gram(walks, windows, noise, rates[done], rates[done + 1], vectors, contexts)
        report(run, "method", done + 1, ROUNDS, None, skip_gram_loss=loss)
    return Model(z=task.engine.tensor(vectors))


def fair_walks(links: Ints, blocks: Ints, length: int, rng: np.random.Generator) -> Ints:
    """(nodes with a link, length), in random order."""
    sources, targets = both_directions(links).T
    order = np.lexsort((blocks[targets], sources))
    sources, targets = sources[order], targets[order]
    # A bundle is one node's neighbours in one group.
    _, starts, sizes = np.unique(
        sources * (blocks.max() + 1) + blocks[targets], return_index=True, return_counts=True
    )
    bundle_counts = np.bincount(sources[starts], minlength=len(blocks))
    first_bundles = bundle_counts.cumsum() - bundle_counts

    steps = [rng.permutation(np.flatnonzero(bundle_counts))]
    while len(steps) < length:
        bundles = first_bundles[steps[-1]] + rng.integers(bundle_counts[steps[-1]])
        steps.append(targets[starts[bundles] + rng.integers(sizes[bundles])])
    return np.column_stack(steps)


@compiled
def skip_gram(
    walks: Array,
    windows: Array,
    noise: Array,
    first_rate: float,
    last_rate: float,
    vectors: Array,
    contexts: Array,
) -> float:
    """One pass of skip-gram with negative sampling, in place. Returns the mean loss of a pair."""
    loss, pairs, drawn = 0.0, 0, 0
    for number, walk in enumerate(walks):
        rate = first_rate + (last_rate - first_rate) * number / len(walks)
        for place, node in enumerate(walk):
            window = windows[number, place]
            for other in range(max(0, place - window), min(len(walk), place + window + 1)):
                if other == place:
                    continue
                own, pull, likelihood = load(vectors, node * WIDTH), spread(0), 1.0
                for draw in range(1 + NEGATIVES):
                    context, sign = walk[other], 1.0
                    if draw:
                        drawn = drawn + 1 if drawn + 1 < len(noise) else 0
                        context, sign = noise[drawn], -1.0
                        if context == walk[other]:
                            continue
                    vector = load(contexts, context * WIDTH)
                    right = 1 / (1 + math.exp(min(-sign * total(own * vector), 30.0)))
                    likelihood *= right
                    step = sign * rate * (1 - right)
                    pull += vector * step
                    add_to(contexts, context * WIDTH, own * step)
                add_to(vectors, node * WIDTH, pull)
                loss -= math.log(likelihood)
                pairs += 1
    return loss / pairs
