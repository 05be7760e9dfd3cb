import json
from contextlib import nullcontext
from dataclasses import replace

import pytest

from fairegm_core.cli.main import main
from fairegm_core.experiments.paper import PAPER_GRAPHS, PAPER_METRICS, PAPER_MODELS
from fairegm_core.experiments.reproduction import compare, plan_reproduction
from fairegm_core.experiments.sweep import RunFigures
from fairegm_core.experiments.tradeoff import summarise
from fairegm_core.report.tables.reproduction import as_text
from fairegm_core.runs import executor
from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph


def runs_scoring(values):
    """Every model, with each metric at values[seed]."""
    plan = plan_reproduction("topic", PAPER_MODELS, (), range(len(values)))
    figures = [dict.fromkeys(PAPER_METRICS, value) for value in values]
    return [RunFigures(each, figures[each.seed], figures[each.seed]) for each in plan]


@pytest.mark.parametrize("graph", PAPER_GRAPHS)
def test_the_paper_has_a_figure_for_every_model_and_metric(graph):
    comparisons = compare(graph, PAPER_MODELS, summarise(runs_scoring([1.0])))
    assert len(comparisons) == 13 * 7
    assert all(each.paper > 0 and each.paper_sd > 0 for each in comparisons)


def test_differences_worked_by_hand():
    # The paper's GFO on Cora has DP@20 1.05 ± 0.348 and DP@40 0.132 ± 0.0486.
    comparisons = compare("cora", ["gfo"], summarise(runs_scoring([1.0, 2.0])))
    dp20, dp40 = comparisons[-2:]
    assert (dp20.difference, dp20.splits, dp20.agrees) == (pytest.approx(0.45), 2, True)
    assert not dp40.agrees
    text = as_text([dp20, dp40], [])
    assert text.count("miss") == 1
    assert "1 of 2 means" in text


def test_the_command_trains_with_the_published_settings_and_draws_the_sweep(
    tmp_path, capsys, monkeypatch
):
    class Brief:
        def run(self, graph, wanted):
            for settings in wanted:
                audit = audit_graph(graph, replace(settings, epochs=2))
                yield RunFigures(settings, audit.metrics, audit.baseline.metrics)

    monkeypatch.setattr(executor, "open_executor", lambda **_: nullcontext(Brief()))
    chart = tmp_path / "chart.html"
    options = ["--models", "base", "--splits", "1", "--c", "1", "3", "--chart", str(chart)]
    assert main(["reproduce", *options, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    loss = result["figures"][0]
    alone = audit_graph(
        load_sample("cora"), replace(PAPER_MODELS["base"], sensitive="topic", epochs=2)
    )
    assert (loss["paper"], loss["ours"]) == (1.29, alone.metrics["reconstruction_loss"])
    assert [point["c"] for point in result["c_sweep"]] == [1, 3]
    assert "Added nodes (c)" in chart.read_text(encoding="utf-8")


def test_an_unknown_graph_is_refused(capsys):
    assert main(["reproduce", "karate"]) == 2
    assert "cora, citeseer" in capsys.readouterr().err
