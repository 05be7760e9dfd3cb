import hashlib
import io
import tarfile
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.report.graph_overview import link_rows, node_rows
from fairegm_core.report.tables.spreadsheet import csv_bytes
from fairegm_core.samples import facebook
from fairegm_core.samples.synthetic import workplace
from fairegm_core.samples.table import load_sample
from tests.readers.helpers import read

DATA = Path(__file__).parents[2] / "data"


def same_share(graph, column):
    ends = graph.columns[column].to_numpy()[graph.links]
    return (ends[:, 0] == ends[:, 1]).mean()


@pytest.mark.parametrize(
    ("name", "links", "words", "sizes"),
    [
        ("cora", 5278, 1433, [180, 217, 298, 351, 418, 426, 818]),
        ("citeseer", 4552, 3703, [15, 249, 508, 590, 596, 668, 701]),
        ("pubmed", 44324, 500, [4103, 7739, 7875]),
    ],
)
def test_citation_graphs(name, links, words, sizes):
    graph = load_sample(name)
    assert (len(graph.links), graph.features.shape) == (links, (sum(sizes), words))
    assert sorted(Counter(graph.columns["topic"]).values()) == sizes
    # With Planetoid's test rows in the wrong order, far fewer links stay within a topic.
    assert same_share(graph, "topic") > 0.73


def test_only_cora_has_the_papers_subset_of_links():
    assert len(load_sample("cora").published_links) == 2999
    assert load_sample("citeseer").published_links is None


def test_the_bundled_files_match_their_checksums():
    recorded = dict(line.split()[::-1] for line in (DATA / "SHA256SUMS").read_text().splitlines())
    assert {
        p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in DATA.glob("*.npz")
    } == recorded


def test_the_workplace_links_within_groups_as_much_as_it_is_told():
    none, clear, total = (same_share(workplace(within_group=w), "gender") for w in (0, 0.8, 1))
    assert none == pytest.approx(0.42**2 + 0.58**2, abs=0.04) and clear > 0.8 and total == 1


def test_the_template_files_read_back_as_the_workplace():
    sample = load_sample("workplace")
    graph = read({"n.csv": csv_bytes(node_rows(sample)), "l.csv": csv_bytes(link_rows(sample))})
    assert (graph.ids, graph.names, graph.noun) == (sample.ids, sample.names, "people")
    assert graph.columns.equals(sample.columns) and (graph.links == sample.links).all()


def ego_archive():
    texts = ["1 2\n2 3\n", "1 1 0\n2 0 1\n3 1 0\n", "0 gender;f 77\n1 gender;f 78\n", "8 9\n"]
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        for name, text in zip([*facebook.FILES, "0.edges"], texts, strict=True):
            member = tarfile.TarInfo(f"facebook/{name}")
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return stream.getvalue()


@pytest.fixture
def answers(monkeypatch):
    """What a local stand-in for SNAP sends, in turn. It hangs up once there is nothing left."""
    waiting = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if waiting:
                self.send_response(200)
                self.end_headers()
                self.wfile.write(waiting.pop(0))

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(facebook, "URL", f"http://127.0.0.1:{server.server_port}/f.tar.gz")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield waiting
        server.shutdown()


def test_facebook_is_downloaded_once_and_again_if_its_copy_is_damaged(answers, home):
    answers += [ego_archive()] * 2
    for _ in range(2):
        graph = load_sample("facebook")
        assert graph.columns["gender"].tolist() == ["f 77", "f 78", "f 77"] and len(answers) == 1
    (home / "downloads" / "facebook.tar.gz").write_bytes(ego_archive()[:-9])
    assert len(load_sample("facebook").links) == 2 and not answers


@pytest.mark.parametrize(
    "sent", [[], [b"<html>Sign in to the network</html>"], [ego_archive()[:99]]]
)
def test_a_failed_download_says_what_to_upload_and_keeps_nothing(answers, home, sent):
    answers += sent
    with pytest.raises(FairEGMError, match=r"offline.*1684\.edges, 1684\.feat, 1684\.featnames"):
        load_sample("facebook")
    assert not home.exists()
