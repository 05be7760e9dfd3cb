import json

import pytest

from fairegm_core import load_graph
from fairegm_core.cli.main import main

KARATE = ["audit", "karate", "--sensitive", "club", "--epochs", "5"]


def test_json_goes_to_standard_output_and_progress_to_standard_error(capsys):
    assert main([*KARATE, "--method", "cfo", "--c", "3", "--lambda-f", "2", "--json"]) == 0
    output, progress = capsys.readouterr()
    result = json.loads(output)
    keys = {"auroc", "f1", "reconstruction_loss", "link_divergence"}
    names = "dp", "recall", "same_group", "reach", "recall_within", "recall_across", "ndkl"
    keys |= {f"{m}@{k}" for m in names for k in (10, 20, 40)}
    assert set(result["metrics"]) == set(result["baseline"]) == keys
    assert result["train_seconds"] > 0
    assert (result["settings"]["c"], result["settings"]["lambda_f"]) == (3, 2)
    assert result["groups"] == {"Mr. Hi": 17, "Officer": 17}
    assert "CFO (c = 3): 100%" in progress


def test_the_table_sets_dp_beside_random_and_best_lists(capsys):
    assert main(KARATE) == 0
    heading = "Baseline With GFO Friends of friends Random walks Random lists Best possible"
    assert heading.split() in [line.split() for line in capsys.readouterr().out.splitlines()]


@pytest.mark.parametrize(
    ("extra", "advice"),
    [
        (["--sensitive", "age"], "club"),
        (["--lambda-f", "-1"], "from 0 up"),
        (["--recommendations", "absent.csv"], "absent.csv"),
        (["--out", __file__], "test_audit_command.py"),
        (["--schedule", "joint", "--lambda-f", "1e30"], "smaller λ_f"),
    ],
)
def test_a_refusal_exits_with_2_and_says_what_to_do(capsys, extra, advice):
    assert main([*KARATE, *extra]) == 2
    output, message = capsys.readouterr()
    assert not output
    assert advice in message.splitlines()[-1]


@pytest.mark.parametrize(("method", "met"), [("rerank", True), ("base", False)])
def test_uploaded_lists_are_re_ranked_to_a_tolerance(tmp_path, capsys, method, met):
    clubs = load_graph("karate").columns["club"].tolist()
    ids, lists = load_graph("karate").ids, tmp_path / "lists.csv"
    rows = [
        f"{ids[who]},{rank},{ids[whom]}"
        for who in range(34)
        for others in [sorted(set(range(34)) - {who}, key=lambda v: clubs[v] != clubs[who])]
        for rank, whom in enumerate(others, 1)
    ]
    lists.write_text("\n".join(["who,rank,whom", *rows]))
    flags = "--recommendations", str(lists), "--tolerance", "0.2", "--method", method, "--json"
    assert main([*KARATE, *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["tolerance"]["met"] is met and result["baseline"]["same_group@10"] == 1
    assert (result["metrics"]["same_group@10"] <= 1.2 * 16 / 33) is met
