"""What a round of a simulation costs, and whether it finds what Fabbri and others found.

python -m benchmarks.simulation cost | afresh | minorities | rest | page
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd

from fairegm_core import Graph, Scenario, load_graph, run_audit, simulate, simulation_figures
from fairegm_core.readers.network.links import simple_links
from fairegm_core.simulation.recommender import Future, Learned, Recommender
from fairegm_core.training.recommenders import ranker
from fairegm_core.values.scenario import REPAIRS

MINORITIES = {"homophilic": 0.8, "neutral": 0.1, "heterophilic": 0.02}
"""The part of the minority's own choices that stay inside it. It is a tenth of everyone."""


def clocks() -> np.ndarray:
    return np.array([time.perf_counter(), time.process_time()])


def cost() -> None:
    """A whole round of three futures, beside the training and repair of a fresh audit."""
    print("graph, method: seconds (CPU seconds) of a fresh training and repair; of a round; ratio")
    cases = [("workplace", "gender", method) for method in REPAIRS["ranker"]]
    for name, sensitive, method in [*cases, ("cora", "topic", "gfo"), ("cora", "topic", "few")]:
        graph = load_graph(name)
        scenario = Scenario(sensitive=sensitive, method=method, seeds=1, rounds=10, across=(1, 1))
        run_audit(load_graph("workplace"), Scenario(sensitive="gender", method=method).settings)
        started, audit = clocks(), run_audit(graph, scenario.settings, device="cpu")
        whole = clocks() - started
        fresh = whole * audit.train_seconds / whole[0]  # without the audit's measuring
        marks: list[np.ndarray] = []
        on_round = partial(lambda marks, _: marks.append(clocks()), marks)
        met = simulate(graph, scenario, device="cpu", on_round=on_round).rounds.met
        each = np.diff(marks, axis=0).mean(axis=0)
        cells = (f"{wall:.2f} ({cpu:.2f})" for wall, cpu in (fresh, each, each / fresh))
        print(f"{name}, {method}:", "; ".join(cells), f"within in {met.sum()} of {met.size}")


def afresh() -> None:
    """Whether carrying on ends where training afresh in every round does."""
    carrying_on = Recommender.suggest

    def from_nothing(self: Recommender, now: Future, number: int, *, repairs: bool) -> object:
        learned = Learned(ranker.train(self.run_on(now)))
        return carrying_on(self, replace(now, learned=learned), 1, repairs=repairs)

    scenario = Scenario(sensitive="gender", seeds=1, across=(1, 1))
    for way in (carrying_on, from_nothing):
        with patch.object(Recommender, "suggest", way):
            arms = simulation_figures(simulate(load_graph("workplace"), scenario))["arms"]
        ends = (f"{n} {a['across'][-1]:.1%}, gini {a['gini'][-1]:.2f};" for n, a in arms.items())
        print(f"{way.__name__}:", *ends)


def with_minority(inside: float, size: int = 1000, choices: int = 4) -> Graph:
    """Each chooses a few others, some of whom are more popular. The majority ignores the groups."""
    rng, few = np.random.default_rng(0), np.arange(size) < size // 10
    popularity, pairs = rng.lognormal(0, 0.7, size), []
    for side in (few, ~few):
        popularity[side] /= popularity[side].sum()
    for person in range(size):
        share = inside if few[person] else few.mean()
        odds = popularity * np.where(few, share, 1 - share)
        pairs += [(person, other) for other in rng.choice(size, choices, False, odds)]
    return Graph(
        name="Generated",
        ids=tuple(map(str, range(size))),
        links=simple_links(np.array(pairs), size)[0],
        columns=pd.DataFrame({"group": np.where(few, "minority", "majority")}, dtype=str),
    )


def minorities() -> None:
    print("Plain recommender, first → last round, with the range over three seeds at the last")
    for recommender in ("friends", "ranker"):
        for kind, inside in MINORITIES.items():
            scenario = Scenario(
                sensitive="group", recommender=recommender, method="rerank", across=(1, 1)
            )
            arms = simulation_figures(simulate(with_minority(inside), scenario))["arms"]
            plain, cells = arms["baseline"], []
            for figure in ("exposure", "links_against_others", "gini"):
                series = (each[figure] for each in (plain, plain["low"], plain["high"]))
                mean, low, high = (s if figure == "gini" else s["minority"] for s in series)
                cells.append(
                    f"{figure} {mean[0]:.2f} → {mean[-1]:.2f} ({low[-1]:.2f}–{high[-1]:.2f})"
                )
            print(f"{recommender}, {kind}:", *cells, f"none: gini {arms['none']['gini'][-1]:.2f}")


def rest() -> None:
    for rounds in (1, 3, 20):
        scenario = Scenario(sensitive="gender", recommender="friends", across=(1, 1), rest=rounds)
        arms = simulation_figures(simulate(load_graph("workplace"), scenario))["arms"]
        print(f"rest {rounds}:", *(f"{arm} {each['across'][-1]:.1%}" for arm, each in arms.items()))


def page() -> None:
    """From the click, with a worker that is ready. It needs Chromium on PATH."""
    from playwright.sync_api import expect

    from tests.browser import driver

    with driver.laptop() as tab:
        driver.train_sample(tab, "karate", recommender="ranker")
        driver.open_url(tab, "over_time", graph="workplace")
        started = time.perf_counter()
        driver.button(tab, "Run the simulation").click()
        expect(tab.locator(".js-plotly-plot .js-line").first).to_be_attached()
        print(f"first curve: {time.perf_counter() - started:.1f} s")
        expect(tab.get_by_text("In this simulation")).to_be_visible(timeout=600_000)
        print(f"the answer: {time.perf_counter() - started:.1f} s")


PARTS: dict[str, Callable[[], None]] = {
    p.__name__: p for p in (cost, afresh, minorities, rest, page)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    PARTS[parser.parse_args().part]()
