"""Staff tables, and lists that are driven by known columns of them."""

import numpy as np
import pandas as pd

from fairegm_core.prepare.split import whole_network
from fairegm_core.values.graph import Graph
from fairegm_core.values.settings import Settings
from tests.factories import make_audit, pairs

WOMEN_BY_DEPARTMENT = np.array([0.15, 0.25, 0.4, 0.6, 0.75, 0.85])


def graph_of(links=(), **columns):
    table = pd.DataFrame({name: [str(cell) for cell in cells] for name, cells in columns.items()})
    ids = tuple(f"n{node}" for node in range(len(table)))
    return Graph(name="Staff", ids=ids, links=pairs(links), columns=table, noun="people")


def audit_of(graph, lists, sensitive="gender"):
    network = whole_network(graph, Settings(sensitive=sensitive))
    return make_audit(network, lists, uploaded=True)


def alike(values):
    return 1.0 * (values[:, None] == values)


def best(scores, random, k=20, luck=1):
    scores = scores + luck * random.gumbel(size=scores.shape)
    np.fill_diagonal(scores, -np.inf)
    return np.argsort(-scores, axis=1)[:, :k]


def background(random, size):
    """Popular people and cliques, neither of which has to do with any column."""
    taste = random.normal(size=(size, 3))
    taste /= np.linalg.norm(taste, axis=1, keepdims=True)
    return 2 * taste @ taste.T + random.normal(size=size)


def by_department(seed, *, size=300, bias=0.0, gaps=0.0, uneven=False, teams=1):
    """Gender goes with department, the department drives the lists, and gender adds `bias`.

    `gaps` of the departments are not recorded, and each is split into `teams`. With `uneven`, the
    men's lists are a quarter as long.
    """
    random = np.random.default_rng(seed)
    department = random.integers(len(WOMEN_BY_DEPARTMENT) * teams, size=size)
    woman = random.random(size) < WOMEN_BY_DEPARTMENT[department // teams]
    scores = background(random, size) + 3 * alike(department) + bias * alike(woman)
    lists = [
        row if w or not uneven else row[:5]
        for row, w in zip(best(scores, random), woman, strict=True)
    ]
    recorded = np.where(random.random(size) < gaps, "", [f"D{each}" for each in department])
    graph = graph_of(gender=np.where(woman, "Woman", "Man"), department=recorded)
    return graph, audit_of(graph, lists)


def by_salary(seed, *, size=300):
    """The same with an amount: those with like salaries are suggested, and women earn less."""
    random = np.random.default_rng(seed)
    woman = random.random(size) < 0.5
    salary = random.normal(size=size) - 1.5 * woman
    scores = background(random, size) - 3 * np.abs(salary[:, None] - salary)
    graph = graph_of(gender=np.where(woman, "Woman", "Man"), salary=(50 + 8 * salary).round(2))
    return graph, audit_of(graph, best(scores, random))


def many_columns(seed, *, size=300, bias=0.0):
    """Twelve columns, some alike and some with gaps. Only `office` drives the lists, by `bias`."""
    random = np.random.default_rng(seed)
    columns = {f"c{i}": random.integers(2 + i % 5, size=size) for i in range(8)}
    columns["near c0"] = np.where(random.random(size) < 0.1, 1 - columns["c0"], columns["c0"])
    office = random.integers(4, size=size)
    scores = background(random, size) + bias * alike(office)
    unpopular = scores.mean(axis=0) < np.quantile(scores.mean(axis=0), 0.4)
    cells = {name: [f"v{each}" for each in values] for name, values in columns.items()}
    cells["c7"] = np.where(unpopular, "", cells["c7"])
    graph = graph_of(
        gender=random.choice(["Woman", "Man"], size),
        age=random.integers(20, 65, size),
        office=[f"O{each}" for each in office],
        **cells,
    )
    return graph, audit_of(graph, best(scores, random))


def before_and_after(seed, biases, *, sizes=(150, 105, 45), boost=0.0, fresh=False, luck=1):
    """Two recommenders for the same people. The second favours the last group by `boost`, and if
    `fresh`, has popular people and cliques of its own."""
    random = np.random.default_rng(seed)
    groups = np.repeat(np.arange(len(sizes)), sizes)
    graph = graph_of(gender=[f"G{group}" for group in groups])
    first = background(random, len(groups))
    second = (background(random, len(groups)) if fresh else first) + boost * (groups == groups[-1])
    return [
        audit_of(graph, best(scores + bias * alike(groups), random, luck=luck))
        for scores, bias in zip((first, second), biases, strict=True)
    ]


LENGTHS = {
    "everyone has a list": lambda woman, random: np.full(len(woman), 20),
    "men's are a quarter as long": lambda woman, random: np.where(woman, 20, 5),
    "only women have one": lambda woman, random: 20 * woman,
    "90% of women and 10% of men have one": lambda woman, random: (
        20 * (random.random(len(woman)) < np.where(woman, 0.9, 0.1))
    ),
}


def with_lengths(seed, who, *, bias=0.0, size=300):
    """Gender sets how long a list is, and adds `bias` to whom it holds."""
    random = np.random.default_rng(seed)
    woman = random.random(size) < 0.45
    lists = best(background(random, size) + bias * alike(woman), random)
    lengths = LENGTHS[who](woman, random)
    graph = graph_of(gender=np.where(woman, "Woman", "Man"))
    return audit_of(graph, [row[:length] for row, length in zip(lists, lengths, strict=True)])
