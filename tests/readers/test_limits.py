import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.readers.helpers import LINKS, links_of, pairs, read, refusal, zipped
from tests.readers.oversized import MEGABYTE, OVERSIZED

UNDER_A_CAP = """
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30, 2 * 2**30))
from fairegm_core.cli.main import main
results = []
for path in sys.argv[1:]:
    with contextlib.redirect_stderr(io.StringIO()) as said:
        results.append([main(["inspect", path]), said.getvalue()])
print(json.dumps(results))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_each_limit_is_named_under_a_memory_cap(tmp_path):
    for name, (make, _) in OVERSIZED.items():
        (tmp_path / name).write_bytes(make())
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(200 * MEGABYTE + 1)
    limits = {name: limit for name, (_, limit) in OVERSIZED.items()} | {"large.csv": "200 MB"}

    command = [sys.executable, "-c", UNDER_A_CAP, *(str(tmp_path / name) for name in limits)]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for limit, (status, message) in zip(limits.values(), json.loads(done.stdout), strict=True):
        assert status == 2 and limit in message, message


def test_a_file_that_an_entity_names_is_not_read(tmp_path):
    (tmp_path / "other.txt").write_text("private")
    declared = f'<!DOCTYPE g [<!ENTITY e SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    message = refusal({"g.graphml": f"{declared}<graphml><graph>&e;</graph></graphml>"})
    assert "entities" in message and "private" not in message


def test_a_document_type_is_not_loaded(tmp_path):
    (tmp_path / "g.dtd").write_text('<!ATTLIST edge target CDATA "from-the-dtd">')
    graph = '<graphml><graph><edge source="a" target="b"/><edge source="c"/></graph></graphml>'
    text = f'<!DOCTYPE graphml SYSTEM "{(tmp_path / "g.dtd").as_uri()}">{graph}'
    assert links_of(read({"g.graphml": text})) == pairs("a-b")


def test_paths_in_an_archive_are_never_written(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    assert read({"a.zip": zipped({"../escaped.csv": LINKS})}).name == "escaped.csv"
    assert [path.name for path in tmp_path.rglob("*")] == ["work"]
