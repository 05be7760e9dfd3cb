import json
import os

import pytest

from fairegm_core.cli.main import main
from fairegm_core.experiments.sweep import RunFigures
from fairegm_core.experiments.tradeoff import summarise
from fairegm_core.report.tables.sweep import as_table
from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.settings import Settings, settings_from_dict
from tests.factories import make_network
from tests.waiting import workers_under

KARATE = ["sweep", "karate", "--sensitive", "club"]


def test_a_sweep_gives_each_run_s_own_figures_and_outlasts_a_diverged_one(capsys, home):
    options = (
        "--methods gfo --schedule joint --lambda-f 1 1e30 --seeds 2 --seed 4 --epochs 9 --json"
    )
    assert main([*KARATE, *options.split(), "--device", "cpu"]) == 0
    output = capsys.readouterr()
    result = json.loads(output.out)
    runs = {settings_from_dict(run["settings"]): run for run in result["runs"]}
    assert [(s.lambda_f, s.seed) for s in runs] == [(1, 4), (1e30, 4), (1, 5), (1e30, 5)]
    for settings, run in runs.items():
        if settings.lambda_f == 1:
            direct = audit_graph(load_sample("karate"), settings, device="cpu")
            assert (run["metrics"], run["baseline"]) == (direct.metrics, direct.baseline.metrics)
        else:
            assert run["error"] in output.err
    assert [point["label"] for point in result["summary"]] == ["Baseline", "GFO, joint, λ_f = 1"]
    assert result["best_possible"]["dp@10"] == pytest.approx(0, abs=1e-9)
    assert workers_under(os.getpid()) == []
    assert not home.exists()


@pytest.mark.parametrize(
    "options", [["--seeds", "0"], ["--lambda-f", "-1"], ["--sensitive", "height"]]
)
def test_a_sweep_that_cannot_work_is_refused(options, capsys):
    assert main([*KARATE, *options]) == 2
    assert options[1] in capsys.readouterr().err


def test_the_table_marks_each_frontier():
    def figures(dp, auroc, recall):
        return {"dp@10": dp, "auroc": auroc, "recall@10": recall}

    runs = [
        RunFigures(Settings(sensitive="x", method=method), own, figures(9, 0.9, 0.3))
        for method, own in {"gfo": figures(1, 0.8, 0.1), "rerank": figures(0.1, None, 0.2)}.items()
    ]
    assert as_table(summarise(runs), make_network([0] * 30 + [1] * 10), 10).splitlines()[:6] == [
        "Setting           Seeds  DP@10  AUROC    recall@10",
        "Baseline          1      9.000  0.900 *  0.300 *",
        "GFO, λ_f = 1      1      1.000  0.800 *  0.100",
        "Quota re-ranking  1      0.100  –        0.200 *",
        "Random lists             0.178",
        "Best possible            0.006",
    ]


def test_an_interrupted_sweep_prints_what_had_finished(capsys, monkeypatch):
    def interrupted(self, graph, wanted):
        yield RunFigures(wanted[0], {"dp@20": 0.125}, {"dp@20": 4.0})
        raise KeyboardInterrupt

    monkeypatch.setattr("fairegm_core.runs.executor.LocalExecutor.run", interrupted)
    assert main(KARATE) == 130
    assert "0.125" in capsys.readouterr().out
