"""Small invented uploads of awkward kinds, with the right outcomes in cases/expected.csv."""

import csv
import json
import shlex
from pathlib import Path

import pytest

from fairegm_core.cli.main import main

CASES = Path(__file__).with_name("cases")
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['case']} {row['flags']}".strip())
def test_a_case_has_its_outcome(row, capsys):
    command = ["inspect", str(CASES / row["case"]), "--json", *row["flags"].split()]
    status, printed = main(command), capsys.readouterr()
    if row["outcome"] == "ask":
        assert status == 2 and printed.out == "" and row["names"] in printed.err
        return
    if row["outcome"] == "read or ask" and status == 2:
        assert row["names"] in printed.err
        likeliest = shlex.split(printed.err.splitlines()[3])
        status, printed = main([*command, *likeliest]), capsys.readouterr()
    assert status == 0, printed.err
    result = json.loads(printed.out)
    assert (result["nodes"], result["edges"]) == (int(row["nodes"]), int(row["edges"]))
    if row["group_sizes"]:
        found = result["attributes"]
        groups = [found[row["attribute"]]] if row["attribute"] else found.values()
        assert sorted(map(int, row["group_sizes"].split())) in [sorted(g.values()) for g in groups]


@pytest.mark.parametrize("case", ["neo4j-id-spaces", "two-mode-matrix", "ratings-no-header"])
def test_the_flags_of_each_answer_give_what_it_promises(case, capsys):
    command = ["inspect", str(CASES / case), "--json"]
    assert main(command) == 2
    lines = capsys.readouterr().err.splitlines()[2:]
    assert len(lines) >= 4
    for promise, flags in zip(lines[::2], lines[1::2], strict=True):
        assert main([*command, *shlex.split(flags)]) == 0
        assert promise.endswith(f"{json.loads(capsys.readouterr().out)['edges']} links):")
