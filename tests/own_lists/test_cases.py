"""Every row of cases/expected.csv, on the command line. An answer's flags are used as printed."""

import csv
import json
import shlex
from pathlib import Path

import pytest

from fairegm_core.cli.main import main

CASES = Path(__file__).parent / "cases"
with (CASES / "expected.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['case']} {row['part']}".strip())
def test_case(row, capsys, monkeypatch):
    monkeypatch.chdir(CASES / row["case"])
    command = ["audit", *shlex.split(row["arguments"]), "--sensitive", "gender", "--json"]

    def figures(*flags):
        if main([*command, *flags]):
            return None
        found = json.loads(capsys.readouterr().out)
        if row["part"]:
            [found] = [part for part in found["by"]["parts"] if part["value"] == row["part"]]
        return str(found["suggestions"]), f"{found['metrics']['same_group@10']:.4f}"

    results = [figures()]
    if results == [None]:
        assert row["outcome"] != "read"
        lines = capsys.readouterr().err.splitlines()
        answers = [shlex.split(line) for line in lines if line.strip().startswith("--")]
        if row["outcome"] == "split or ask":
            assert answers[0][0] == "--by"
            return
        results = [figures(*flags) for flags in answers[:1]]
    assert results == [(row["suggestions"], row["same_group_top_10"])]
