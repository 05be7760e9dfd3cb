import csv
import json

from fairegm_core.cli.main import main


def test_every_public_graph_gives_its_counts(public_graphs, capsys):
    with (public_graphs / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    expected, found = {}, {}
    for place, row in enumerate(rows):
        paths = sorted((public_graphs / row["folder"]).iterdir(), reverse=place % 2 == 0)
        assert main(["inspect", *map(str, paths), "--json"]) == 0, capsys.readouterr().err
        result = json.loads(capsys.readouterr().out)
        sizes = sorted(result["attributes"].get(row["attribute"], {}).values())
        found[row["folder"]] = result["nodes"], result["edges"], sizes
        sizes = sorted(map(int, row["group_sizes"].split()))
        expected[row["folder"]] = int(row["nodes"]), int(row["edges"]), sizes
    assert found and found == expected
