"""An invented workplace, whose tendency to link within groups can be set."""

import numpy as np
import pandas as pd

from fairegm_core.common.arrays import Floats, Ints
from fairegm_core.common.errors import FairEGMError
from fairegm_core.readers.network.links import simple_links
from fairegm_core.values.graph import Graph

GENDERS = {"Woman": 0.42, "Man": 0.58}
DEPARTMENTS = {
    "Engineering": 0.28,
    "Sales": 0.20,
    "Support": 0.17,
    "Operations": 0.15,
    "Marketing": 0.11,
    "Finance": 0.09,
}
OFFICES = {"North": 0.35, "South": 0.25, "East": 0.22, "West": 0.18}
INTERESTS = (
    *("running", "music", "chess", "cooking", "films", "hiking", "cycling", "reading"),
    *("quizzes", "gardening", "travel", "theatre"),
)
_GIVEN_NAMES = (
    "Alex Ari Avery Blair Cam Casey Charlie Dana Devon Eden Eli Emery Harper Indra Jamie Jo Jules "
    "Kai Kim Lee Lou Mika Morgan Nico Noor Quinn Remy Riley Robin Sam Sasha Shay Toni Yuki"
)
_FAMILY_NAMES = (
    "Abara Bauer Chen Costa Das Diaz Eze Fischer Garcia Haddad Ito Jensen Khan Kowalski Larsen "
    "Mensah Moreau Nguyen Novak Okafor Park Patel Quist Rossi Sato Silva Tan Usman Varga Walsh"
)
_LINKS_PER_PERSON = 6


def workplace(*, within_group: float = 0.8, size: int = 600, seed: int = 0) -> Graph:
    """Colleagues link by department, office, age and shared interests.

    A link across genders is `1 - within_group` times as likely as one within, and interests lean
    by gender in step with that, as proxies do in real data. At 0, nothing depends on gender.
    """
    if not 0 <= within_group <= 1:
        raise FairEGMError(f"The tendency to link within groups is 0 to 1, not {within_group}.")
    if size < 20:
        raise FairEGMError(f"A workplace needs at least 20 people, not {size}.")
    random = np.random.default_rng(seed)
    gender, department, office = (
        random.choice(len(shares), size, p=list(shares.values()))
        for shares in (GENDERS, DEPARTMENTS, OFFICES)
    )
    age = np.round(21 + 44 * random.beta(2, 2.8, size)).astype(int)
    favoured = np.where(np.arange(len(INTERESTS)) % 2 == gender[:, None], 1, -1)
    interests = random.random(favoured.shape) < 0.25 * (1 + within_group * favoured)
    sociability = random.lognormal(0, 0.4, size)

    def affinity(person: int) -> Floats:
        weights: Floats = (
            sociability
            * np.where(department == department[person], 14.0, 1.0)
            * np.where(office == office[person], 7.0, 1.0)
            * np.exp(-np.abs(age - age[person]) / 25)
            * 1.5 ** (interests & interests[person]).sum(axis=1)
            * np.where(gender == gender[person], 1.0, 1 - within_group)
        )
        return weights

    counts = 1 + random.poisson((_LINKS_PER_PERSON - 1) * sociability / sociability.mean())
    pairs = [
        (person, int(other))
        for person in range(size)
        for other in _choose_others(affinity(person), person, counts[person], random)
    ]
    columns = {
        "gender": np.array(list(GENDERS))[gender],
        "age": age.astype(str),
        "department": np.array(list(DEPARTMENTS))[department],
        "office": np.array(list(OFFICES))[office],
        **{f"likes {x}": np.where(interests[:, i], "yes", "no") for i, x in enumerate(INTERESTS)},
    }
    return Graph(
        name="Workplace (synthetic)",
        ids=tuple(f"E{person + 1:03d}" for person in range(size)),
        names=_invent_names(size, random),
        links=simple_links(np.array(pairs), size)[0],
        columns=pd.DataFrame(columns, dtype=str),
        noun="people",
        notes=("This graph is synthetic: its people and links are invented.",),
    )


def _choose_others(weights: Floats, person: int, count: int, random: np.random.Generator) -> Ints:
    weights[person] = 0
    count = min(count, int(np.count_nonzero(weights)))
    if count == 0:
        return np.empty(0, dtype=np.int64)
    return random.choice(len(weights), count, replace=False, p=weights / weights.sum())


def _invent_names(size: int, random: np.random.Generator) -> tuple[str, ...]:
    names = [f"{a} {b}" for a in _GIVEN_NAMES.split() for b in _FAMILY_NAMES.split()]
    chosen = random.choice(len(names), size, replace=size > len(names))
    return tuple(names[i] for i in chosen)
