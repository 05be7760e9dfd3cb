"""People, vectors that lean to their groups, and a search in NumPy alone."""

import numpy as np
import pandas as pd

from fairegm_core import load_people

SIZE = 150
IDS = np.array([f"p{number}" for number in np.random.default_rng(0).permutation(SIZE)])
GROUPS = (np.arange(SIZE) % 5 < 2).astype(int)
PEOPLE = pd.DataFrame({"id": IDS, "gender": np.array(["Man", "Woman"])[GROUPS]})
LINKS = np.array([(node, node + 5) for node in range(SIZE - 5)])
LINK_ROWS = pd.DataFrame(IDS[LINKS], columns=["source", "target"])


def people(*, linked=False):
    return load_people([PEOPLE, LINK_ROWS] if linked else PEOPLE)


def leaning(width=12, seed=0, size=SIZE):
    rng, centres = np.random.default_rng(seed), np.random.default_rng(9).normal(size=(2, width))
    rows = 0.7 * centres[np.resize(GROUPS, size)] + rng.normal(size=(size, width))
    return rows * rng.uniform(0.7, 1.4, (size, 1))


def nearest(viewers, candidates, similarity, links=LINKS[:0], k=40):
    viewers, candidates = viewers.astype(float), candidates.astype(float)
    if similarity == "cosine":
        candidates = candidates / np.linalg.norm(candidates, axis=1, keepdims=True).clip(1e-300)
    scores = viewers @ candidates.T
    scores[:, ~candidates.any(axis=1)] = -np.inf
    scores[tuple(links.T)] = scores[tuple(links.T[::-1])] = -np.inf
    np.fill_diagonal(scores, -np.inf)
    return np.where(viewers.any(axis=1)[:, None], np.argsort(-scores, axis=1)[:, :k], -1)
