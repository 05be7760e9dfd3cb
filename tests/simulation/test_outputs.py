"""A simulation in words, files, reports, the store and the workers."""

import json
import re
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairegm_core import (
    Cover,
    FairEGMError,
    Scenario,
    Settings,
    audit_recommendations,
    run_audit,
    simulate,
    simulation_figures,
    with_cover,
)
from fairegm_core.archive.audit_file import audit_to_bytes
from fairegm_core.cli.main import main
from fairegm_core.experiments.tradeoff import population
from fairegm_core.explain import over_time as words
from fairegm_core.explain.lessons.plans import time_run
from fairegm_core.pictures.drawing.part import Drawing, part_of
from fairegm_core.report.charts.over_time import film
from fairegm_core.report.html import report_html
from fairegm_core.report.over_time import report_section
from fairegm_core.runs.jobs import Request
from fairegm_core.runs.pool import Pool
from fairegm_core.samples.synthetic import workplace
from fairegm_core.samples.table import load_sample
from fairegm_core.store.simulations import add_simulation, simulation_record, stored_simulation
from fairegm_core.store.store import Store
from tests.waiting import wait_for

GRAPH = workplace(size=100)
QUICK = Scenario(sensitive="gender", recommender="friends", rounds=3, seeds=2)
COMMAND = "simulate karate --sensitive club --recommender friends --rounds 2 --seeds 2"
FROZEN = Path(__file__).parents[1] / "archive/files/simulation-version1-store"


def test_the_lesson_shows_a_cost_to_the_minority_only_in_the_doubtful_case():
    simulation = simulate(load_sample("workplace"), replace(time_run(0.3, 0), rounds=6))
    figures = simulation_figures(simulation)
    hopeful, doubtful = (
        [each["arms"][arm]["links_against_others"]["Woman"][-1] for arm in ("baseline", "repaired")]
        for each in (figures, figures["other"])
    )
    assert doubtful[0] - doubtful[1] > 2 * abs(hopeful[0] - hopeful[1])
    said = words.points(simulation, words.smallest_group(simulation.network))
    assert "the group “Woman” with fewer links in the doubtful case" in said["The two disagree."]
    assert re.findall(r"\(([\d.]+) times", said["Doubtful (30%)."]) == [
        f"{x:.2f}" for x in doubtful
    ]
    assert not re.search(r"forecast|\bfair\b", " ".join(figures["answer"]))


@pytest.mark.parametrize(
    ("choices", "lead"),
    [
        ({"seeds": 1}, "One seed."),
        ({"across": (0.5, 0.5)}, "One assumption."),
        ({"accept": 0}, "No clear disagreement."),
    ],
)
def test_the_answer_claims_no_more_than_was_run(choices, lead):
    assert [*words.points(simulate(GRAPH, replace(QUICK, **choices)), 0)][-1] == lead


def test_a_repair_that_falls_short_is_said_to():
    apart = simulate(workplace(size=100, within_group=1), QUICK)
    assert "outside your tolerance in 12 of 12 rounds" in words.warnings(apart)[0]


def test_the_film_marks_each_rounds_new_links():
    simulation = simulate(GRAPH, QUICK)
    points = np.random.default_rng(0).random((100, 2))
    figure = film(simulation, Drawing(part=part_of(simulation.network), points=points), 1).figure
    links = simulation.new_links(1).query("seed == 0 and arm != 'none'")
    for number, frame in enumerate(figure.frames):
        both = zip(figure.layout.shapes, frame.layout.shapes, strict=True)
        drawn = [(now.opacity, s.path.count("M")) for s, now in both if s.name != "Link"]
        assert sum(n for o, n in drawn if o > 0.5) == (links["round"] == number).sum()
        assert sum(n for o, n in drawn if o > 0) == (links["round"] <= number).sum()


def test_the_command_prints_its_arms_and_writes_its_links(tmp_path, capsys):
    audit = run_audit(load_sample("karate"), Settings(sensitive="club", method="base", epochs=2))
    (saved := tmp_path / "audit.fairegm").write_bytes(audit_to_bytes(audit))
    more = ["--across", "0.5", "--json", "--out", str(tmp_path), "--report", str(saved)]
    assert main([*COMMAND.split(), *more]) == 0
    figures, links = json.loads(capsys.readouterr().out), pd.read_csv(tmp_path / "new_links.csv")
    assert (figures["across"], figures["other"]["across"]) == (0.5, 1)
    assert list(figures["arms"]) == ["none", "baseline", "repaired"]
    assert figures["arms"]["none"]["across"][0] == pytest.approx(11 / 78)
    assert list(links) == ["arm", "seed", "round", "source", "target"]
    assert set(links["round"]) == {1, 2} and set(links["seed"]) == {0, 1}
    assert figures["answer"][0] in (tmp_path / "report_over_time.html").read_text("utf-8")

    assert main(COMMAND.split()) == 0
    assert "This is a simulation" in capsys.readouterr().out
    assert main([*COMMAND.split(), "--rounds", "1000000"]) == 2
    assert "it would take about" in capsys.readouterr().err


def test_a_logs_ratio_is_offered_as_the_acceptance_across_groups(tmp_path, capsys):
    graph, rows = load_sample("karate"), ["viewer,suggested,position,clicked"]
    club = dict(zip(graph.ids, graph.columns["club"], strict=True))
    for at, who in enumerate(graph.ids[:20]):
        # All at the first place: half of those within are taken up, and a fifth of those across.
        for day, taken in enumerate((at % 2 == 0, at % 5 == 0)):
            others = [o for o in graph.ids if o != who and (club[o] != club[who]) == day]
            rows.append(f"{who},{others[at % 9]},1,{int(taken)},2026-03-0{day + 1}")
    rows[0] += ",time"
    (log := tmp_path / "log.csv").write_text("\n".join(rows))
    columns = {"who_column": "viewer", "whom_column": "suggested", "outcome_column": "clicked"}
    audit = audit_recommendations(graph, Settings(sensitive="club"), log, **columns)
    (saved := tmp_path / "audit.fairegm").write_bytes(audit_to_bytes(audit))
    assert main([*COMMAND.split(), "--out", str(tmp_path), "--report", str(saved)]) == 0
    assert "To assume it, add --across 0.4." in capsys.readouterr().err
    assert "Over time: a simulation" in (tmp_path / "report_over_time.html").read_text("utf-8")


def test_a_report_tells_nothing_of_a_hidden_group():
    columns = GRAPH.columns.copy()
    columns.loc[:2, "gender"] = "Secret"
    graph = replace(GRAPH, columns=columns)
    audit = run_audit(graph, Settings(sensitive="gender", method="base", epochs=2))
    audit = with_cover(audit, Cover(group_names={"Woman": "<b>Women</b>"}))
    simulation = simulate(graph, replace(QUICK, aim="Woman=0.4,Man=0.5,Secret=0.1"))
    report = report_html(audit, simulation=simulation)
    assert "Over time: a simulation" in report
    assert "Secret" not in report and "<b>Women" not in report

    # The shown groups make up each whole, so no remainder is left to stand for the hidden one.
    section = report_section(simulation, audit)
    shares = section.tables[0].rows["At the start"].str.extract(r"\((\d+)%")[0].astype(int)
    assert shares[::2].sum() == pytest.approx(100, abs=1)
    ends = columns["gender"].to_numpy()[graph.links]
    ends = ends[(ends != "Secret").all(axis=1)]
    assert section.charts[0].figure.data[1].y[0] == round(np.mean(ends[:, 0] != ends[:, 1]), 3)
    assert all(y == round(y, 1) for trace in section.charts[1].figure.data for y in trace.y)
    level = section.charts[3].figure.layout.shapes[0].y0
    assert level == round(level, 2)
    drawn = json.loads(re.search(r"const figures = (.*);", report)[1])[-5:]
    values = [y for figure in drawn for trace in json.loads(figure)["data"] for y in trace["y"]]
    assert values and all(y == round(y, 3) for y in values)

    with pytest.raises(FairEGMError, match="other groups"):
        report_html(audit, simulation=simulate(GRAPH, QUICK))


def test_a_worker_stores_it_and_a_stop_keeps_the_rounds_so_far(tmp_path):
    store, network = Store(tmp_path), population(GRAPH, QUICK.settings)
    whole = add_simulation(store, "ann", GRAPH, QUICK, "cpu")
    long = add_simulation(store, "ann", GRAPH, replace(QUICK, rounds=5000, accept=0.01), "cpu")
    with closing(Pool(store, 1)) as pool:
        pool.submit("ann", Request(long, "simulation"))
        wait_for(lambda: simulation_record(store, long).done)
        pool.stop("ann", Request(long, "simulation"))
        [job] = pool.as_finished([pool.submit("ann", Request(whole, "simulation"))])
    assert job.state == "done"
    assert 0 < stored_simulation(store, long, network).done < 5000
    stored = stored_simulation(store, whole, network)
    assert simulation_figures(stored) == simulation_figures(simulate(GRAPH, QUICK))

    assert not store.entries("ann") and not store.entries("bob", simulations=True)
    assert {entry.run for entry in store.entries("ann", simulations=True)} == {whole, long}
    store.simulation_file(long).write_bytes(b"PK garbled")
    assert simulation_record(store, long) is stored_simulation(store, long, network) is None
    store.release_all("ann")
    assert not list(tmp_path.iterdir())


def test_a_simulation_of_version_1_opens(tmp_path):
    store = Store(shutil.copytree(FROZEN, tmp_path / "runs"))
    [entry] = store.entries("owner", simulations=True)
    record, graph = simulation_record(store, entry.run), store.graph(entry.run)
    assert record.finished and record.scenario == replace(QUICK, across=(0.25, 1), seed=7)
    simulation = stored_simulation(store, entry.run, population(graph, record.scenario.settings))
    links = simulation.new_links()
    assert (len(links), links.iloc[-1].tolist()) == (85, ["repaired", 8, 3, "E026", "E009"])
