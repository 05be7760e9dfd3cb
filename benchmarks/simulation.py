"""What a round of a simulation costs, and whether it finds what Fabbri and others found.

python -m benchmarks.simulation cost | afresh | minorities | rest | page
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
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


def cost() -> None:
    """CPU seconds, which another program on the machine disturbs least."""
    print("A fresh training and repair; a later round of the repaired future; of all three futures")
    cases = [("workplace", "gender", method) for method in REPAIRS["ranker"]]
    for name, sensitive, method in [*cases, ("cora", "topic", "gfo"), ("cora", "topic", "few")]:
        run_audit(load_graph("workplace"), Scenario(sensitive="gender", method=method).settings)
        scenario = Scenario(sensitive=sensitive, method=method, seeds=1, rounds=10, across=(1, 1))
        print(f"{name}, {method}:", _cost(load_graph(name), scenario))
    started = time.process_time()
    simulate(load_graph("workplace"), Scenario(sensitive="gender", rounds=1), device="cpu")
    print(f"The default simulation's first round: {time.process_time() - started:.1f}")


def _cost(graph: Graph, scenario: Scenario) -> str:
    wall, cpu = time.perf_counter(), time.process_time()
    audit = run_audit(graph, scenario.settings, device="cpu")
    # Without the audit's measuring.
    fresh = (time.process_time() - cpu) * audit.train_seconds / (time.perf_counter() - wall)
    suggest, repaired, ends = Recommender.suggest, [], []

    def timed(self: Recommender, now: Future, number: int, *, repairs: bool) -> object:
        started, made = time.process_time(), suggest(self, now, number, repairs=repairs)
        if repairs and number > 1:
            repaired.append(time.process_time() - started)
        return made

    with patch.object(Recommender, "suggest", timed):
        met = simulate(
            graph, scenario, device="cpu", on_round=lambda _: ends.append(time.process_time())
        ).rounds.met
    cells = (f"{t:.2f} ({t / fresh:.2f})" for t in (np.mean(repaired), np.diff(ends).mean()))
    return f"{fresh:.2f}; {'; '.join(cells)}; within in {met.sum()} of {met.size} rounds"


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


def with_minority(inside: float, seed: int, size: int = 1000, choices: int = 4) -> Graph:
    """Each chooses a few others, some of whom are more popular. The majority ignores the groups."""
    rng, few = np.random.default_rng(seed), np.arange(size) < size // 10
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
    print("The plain recommender: first → last round (the last's range over three networks)")
    for recommender in ("friends", "ranker"):
        for kind, inside in MINORITIES.items():
            found = [_ends(with_minority(inside, seed), recommender, seed) for seed in range(3)]
            print(f"{recommender}, {kind}")
            for figure in found[0]:
                first, last = np.transpose([each[figure] for each in found])
                spread = f"{last.min():.2f}–{last.max():.2f}"
                print(f"  {figure}: {first.mean():.2f} → {last.mean():.2f} ({spread})")


def _ends(graph: Graph, recommender: str, seed: int) -> dict[str, tuple[float, float]]:
    alone = Scenario(sensitive="group", method="rerank", seeds=1, across=(1, 1))
    simulation = simulate(graph, replace(alone, recommender=recommender, seed=seed))
    arms = simulation_figures(simulation)["arms"]
    curves = {
        "minority's exposure": arms["baseline"]["exposure"]["minority"],
        "its links, against the others": arms["baseline"]["links_against_others"]["minority"],
        "gini": arms["baseline"]["gini"],
        "gini with no recommender": arms["none"]["gini"],
    }
    return {figure: (curve[0], curve[-1]) for figure, curve in curves.items()}


def rest() -> None:
    for rounds in (1, 3, 20):
        scenario = Scenario(sensitive="gender", recommender="friends", across=(1, 1), rest=rounds)
        arms = simulation_figures(simulate(load_graph("workplace"), scenario))["arms"]
        print(f"rest {rounds}:", *(f"{arm} {each['across'][-1]:.1%}" for arm, each in arms.items()))


def page() -> None:
    """From the click, with a worker that is ready, coming from Data. It needs Chromium on PATH."""
    from playwright.sync_api import expect

    from tests.browser import driver

    with driver.laptop() as tab:
        driver.train_sample(tab, "karate", recommender="ranker")
        driver.open_url(tab, graph="workplace")
        expect(tab.locator(".js-plotly-plot")).to_have_count(3)
        driver.open_page(tab, "over_time")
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
