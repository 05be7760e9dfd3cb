import argparse
import json
import os
import subprocess
import sys

import pytest

from fairegm_core.cli.graph_options import add_grouping_options, grouping_from
from fairegm_core.cli.main import main
from fairegm_core.values.grouping import Grouping
from tests.readers.helpers import NODES


@pytest.fixture
def paths(tmp_path):
    (tmp_path / "n.csv").write_text(NODES.replace("eve,F", "eve,?"))
    (tmp_path / "l.csv").write_text("from,to,cc\nann,bob,cy\nbob,ann,dee\ncy,bob,eve\n")
    return [str(tmp_path / "n.csv"), str(tmp_path / "l.csv")]


def test_json_has_the_counts_the_attributes_and_the_notes(paths, capsys):
    assert main(["inspect", *paths, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert list(result) == ["nodes", "edges", "attributes", "notes"]
    assert (result["nodes"], result["edges"]) == (5, 2)
    assert result["attributes"]["gender"] == {"F": 2, "M": 2}
    assert any("1 reversed link" in note for note in result["notes"])


def test_a_flag_corrects_a_guess(paths, capsys):
    assert main(["inspect", *paths, "--target-column", "CC", "--noun", "papers"]) == 0
    printed = capsys.readouterr().out
    assert "5 papers, 3 links" in printed and "“from” and “cc”" in printed


def test_a_refusal_goes_to_standard_error(paths, capsys):
    assert main(["inspect", *paths, "--id-column", "nope"]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and "no column “nope”" in printed.err


def test_grouping_flags():
    parser = argparse.ArgumentParser()
    add_grouping_options(parser)
    flags = "--bands 45,30 --keep NA --missing 0 --missing 9 --cross x --cross-bands none"
    expected = Grouping(bands=(30, 45), keep=("NA",), missing=("0", "9"), cross="x", cross_bands=())
    assert grouping_from(parser.parse_args(flags.split())) == expected


def test_a_closed_pipe_gives_no_traceback(paths):
    read_end, write_end = os.pipe()
    os.close(read_end)
    command = [sys.executable, "-m", "fairegm_core", "inspect", *paths]
    ended = subprocess.run(command, stdout=write_end, stderr=subprocess.PIPE, check=False)
    os.close(write_end)
    assert (ended.returncode, ended.stderr) == (141, b"")
