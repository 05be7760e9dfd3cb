"""--within, --scan, the names and fields, the command that a report gives, and compare."""

import hashlib
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from fairegm_core import audit_figures, load_graph, open_audit
from fairegm_core.cli.main import main
from fairegm_core.measure.regrouping import regrouped
from fairegm_core.report.documents.record import commands
from tests.measure.workforce import by_department

FILES = ["audit", "our staff.csv", "links.csv", "--sensitive", "gender"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph, audit = by_department(0, size=90, bias=1)
    coded = graph.columns.replace({"Woman": "1", "Man": "2"}).assign(
        id=graph.ids, age=range(20, 110)
    )
    coded.assign(age=coded["age"] % 40 + 20).to_csv("our staff.csv", index=False)
    ranked = [
        (f"n{u}", r, f"n{v}")
        for u, row in enumerate(audit.baseline.lists)
        for r, v in enumerate(row)
    ]
    lists = pd.DataFrame(ranked, columns=["who", "rank", "whom"])
    lists.to_csv("lists.csv", index=False)
    lists[lists["rank"] < 3][["who", "whom"]].to_csv("links.csv", index=False)


def printed(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_names_fields_and_questions_reach_the_output_and_the_files(capsys):
    names = ["--group-name", "1", "Women", "--title", "Q3", "--opinion", "Mine"]
    asked = [*FILES, "--recommendations", "lists.csv", "--within", "department", "--scan", *names]
    found = printed(capsys, *asked, "--out", "out")
    assert list(found["groups"]) == ["Women", "2"]
    within = found["within"]
    assert within["beyond_chance"] and within["same_group@20"] == found["metrics"]["same_group@20"]
    assert [row["column"] for row in found["scan"]] == ["department", "gender", "age"]
    assert audit_figures(open_audit("out/audit.fairegm"))["within"] == within
    report = Path("out/report.html").read_text(encoding="utf-8")
    for name in ("our staff.csv", "links.csv", "lists.csv"):
        assert f"{name}: {hashlib.sha256(Path(name).read_bytes()).hexdigest()}" in report
    assert all(words in report for words in ("<h1>Q3", "Mine", "channel of bias"))
    assert "Women" in Path("out/nodes.csv").read_text(encoding="utf-8")
    assert main(asked) == 0
    text = capsys.readouterr().out
    assert all(words in text for words in ("Q3", "“Women”", "impact ratio", "Of 3 attributes"))


@pytest.mark.parametrize(
    "choices",
    [
        "--recommendations lists.csv --score-column rank --rank-column (none) --tolerance 0.3",
        "--method cfo --c 2 --lambda-f 0.5 --epochs 3 --seed 4 --exclude department "
        "--within department --cross age --cross-bands=-1.5,40 --missing=-x --id-column id",
    ],
)
def test_the_report_s_command_repeats_the_audit(capsys, monkeypatch, choices):
    saved = []
    monkeypatch.setattr("fairegm_core.cli.audit._write", lambda audit, *_: saved.append(audit))
    first = printed(capsys, *FILES, *choices.split(), "--out", "out")
    [command] = commands(saved[0])
    again = printed(capsys, *shlex.split(command)[1:])
    assert again | {"train_seconds": 0} == first | {"train_seconds": 0}


def test_two_commands_repeat_an_audit_that_was_opened_from_the_scan(capsys):
    printed(capsys, *FILES, "--epochs", "3", "--out", "out")
    audit = regrouped(open_audit("out/audit.fairegm"), load_graph(FILES[1:3]), "department")
    _, again = (printed(capsys, *shlex.split(command)[1:]) for command in commands(audit))
    assert again["exposure"] == audit_figures(audit)["exposure"]


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--within", "floor"], "“department”"),
        (["--group-name", "3", "x"], "Choose from “1” and “2”"),
        (["--group-name", "1", "2"], "Give each its own name"),
        (["--opinion", "x" * 2000], "Shorten it"),
        (["--hide-below", "-1"], "from 0"),
    ],
)
def test_a_wrong_flag_is_refused_before_training(capsys, flags, advice):
    assert main([*FILES, *flags]) == 2
    [message] = capsys.readouterr().err.splitlines()
    assert advice in message


def test_compare_gives_b_less_a_and_neither_command_loads_what_it_does_not_need(capsys):
    uploaded = [*FILES, "--recommendations", "lists.csv"]
    a = printed(capsys, *uploaded, "--out", "a")["metrics"]["dp@10"]
    backwards = ["--score-column", "rank", "--rank-column", "(none)"]
    b = printed(capsys, *uploaded, *backwards, "--out", "b")["metrics"]["dp@10"]
    compare = ["compare", "a/audit.fairegm", "b/audit.fairegm"]
    change = printed(capsys, *compare)["metrics"]["dp@10"]
    assert (change["first"], change["second"], change["difference"]) == (a, b, b - a)
    assert change["low"] < b - a < change["high"] and a != b
    assert main([*compare[:2], "lists.csv"]) == 2
    assert "lists.csv: This is not a FairEGM audit" in capsys.readouterr().err

    script = (
        f"import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r})\n"
        "from fairegm_core.cli.main import main\n"
        f"assert main({compare}) == main({[*uploaded, '--scan', '--within', 'age']}) == 0\n"
        "assert not {'torch', 'reportlab', 'plotly', 'jinja2', 'sklearn'} & set(sys.modules)"
    )
    assert b"95% interval" in subprocess.check_output([sys.executable, "-c", script])
