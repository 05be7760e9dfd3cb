import json

import pandas as pd
import pytest

from fairegm_core.cli.main import main
from tests.measure.test_verdict import BOTTOM_FILLED, TWO, ring


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    ids = [f"p{node}" for node in range(200)]
    pd.DataFrame({"id": ids, "gender": ["WM"[group] for group in TWO]}).to_csv(
        "people.csv", index=False
    )
    pd.DataFrame({"source": ids[:-1], "target": ids[1:]}).to_csv("links.csv", index=False)

    def run(lists, *flags):
        rows = [
            (ids[u], rank, ids[v]) for u, row in enumerate(lists) for rank, v in enumerate(row, 1)
        ]
        pd.DataFrame(rows, columns=["id", "rank", "recommended"]).to_csv("lists.csv", index=False)
        inputs = "people.csv links.csv --sensitive gender --recommendations lists.csv --json"
        status = main(["check", *inputs.split(), *flags])
        return status, json.loads(capsys.readouterr().out or "null")

    return run


def test_lists_are_judged_as_they_stand_at_the_dashboard_s_lengths(check):
    status, figures = check(BOTTOM_FILLED)
    assert (status, figures["verdict"]["top"], figures["verdict"]["tolerance"]) == (
        1,
        [5, 10, 20],
        0.2,
    )
    assert figures["metrics"]["same_group@5"] == 1, "nothing was re-ranked"
    assert check(BOTTOM_FILLED, "--top", "20")[0] == 0
    assert check(BOTTOM_FILLED, "--tolerance", "1.1")[0] == 0
    assert check(ring("xo" * 10))[0] == 0


def test_a_refusal_is_no_verdict(check):
    assert check(BOTTOM_FILLED, "--aim", "W=0.5,X=0.5") == (2, None)
    assert check(BOTTOM_FILLED, "--top", "50") == (2, None)


def test_with_no_lists_it_judges_the_ranker(capsys):
    assert main(["check", "karate", "--sensitive", "club", "--json"]) == 1
    settings = json.loads(capsys.readouterr().out)["settings"]
    assert (settings["recommender"], settings["method"]) == ("ranker", "base")
