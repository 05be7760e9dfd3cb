"""An invented log of the workplace's recommender: two weeks of an experiment with two variants."""

import numpy as np
import pandas as pd

from fairegm_core.prepare.pairs import adjacency
from fairegm_core.values.graph import Graph

NAME = "invented-log.csv"
DESCRIPTION = (
    "Two invented weeks of “people you may know” at the invented workplace. Half the staff got the "
    "current recommender, and half a new one that mixes the genders."
)
DAYS, SHOWN = 14, 10
_VISITS = 0.4
_ACROSS = 0.8
"""How often a suggestion across genders is taken up, beside one within at the same place."""


def sample_log(workplace: Graph) -> bytes:
    """As a CSV file. Both variants draw colleagues by their mutual contacts."""
    random, size = np.random.default_rng(0), len(workplace.ids)
    links = adjacency(workplace.links, size).toarray()
    merit = np.where(links + np.eye(size) > 0, 0, (links @ links + 0.02) ** 1.5)
    gender = workplace.columns["gender"].to_numpy()
    alike = gender[:, None] == gender
    # The new variant keeps each gender's order, and gives it its share of the whole.
    own = (merit * alike).sum(axis=1, keepdims=True)
    due = alike.mean(axis=1, keepdims=True)
    other = merit.sum(axis=1, keepdims=True) - own
    mixed = merit * np.where(alike, due / own, (1 - due) / other)
    is_new = random.permutation(size) % 2 == 1

    days, viewers = np.nonzero(random.random((DAYS, size)) < _VISITS)
    weights = np.where(is_new[:, None], mixed, merit)[viewers]
    # The earliest of exponential clocks is a draw in proportion to their rates.
    shown = np.argsort(-weights / random.exponential(size=weights.shape), axis=1)[:, :SHOWN]
    places = np.arange(1, SHOWN + 1)
    eagerness = random.gamma(3, 1 / 3, size)[viewers, None]
    odds = 0.25 / places * eagerness * np.where(alike[viewers[:, None], shown], 1, _ACROSS)
    seconds = days * 86_400 + random.integers(8 * 3600, 18 * 3600, len(days))
    ids = np.array(workplace.ids)
    log = {
        "time": (np.datetime64("2026-03-02T00:00:00") + seconds).repeat(SHOWN),
        "variant": np.where(is_new[viewers], "new", "current").repeat(SHOWN),
        "viewer": ids[viewers].repeat(SHOWN),
        "suggested": ids[shown].ravel(),
        "position": np.tile(places, len(viewers)),
        "clicked": (random.random(shown.shape) < odds).astype(int).ravel(),
    }
    return pd.DataFrame(log).sort_values("time", kind="stable").to_csv(index=False).encode()
