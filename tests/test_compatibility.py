"""What programs and stores made with a release rely on. Add to this, and take nothing away."""

import inspect
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import fairegm_core
from dashboard.navigation import VIEWS
from dashboard.server.visitor import OWNER
from fairegm_core import Grouping, Settings
from fairegm_core.cli.main import build_parser
from fairegm_core.explain.findings.answer import headline
from fairegm_core.runs import work
from fairegm_core.runs.jobs import Request
from fairegm_core.store.store import Store

READING = (
    "links nodes layout source_column target_column weight_column id_column name_column "
    "first_row_number links_header nodes_header encoding separator decimal noun "
    "link_shared same_kind nobody no_link nominations id_within empty_ends"
)
LISTS = "who_column whom_column rank_column score_column shown_column padding"
LOGS = (
    "later_links cluster by outcome_column outcome_value time_column request_column only blend "
    "existing_links pairs repeats date_order list_separator list_encoding"
)
VECTORS = "candidate_embeddings similarity embedding_id_column later_links"
GROUPING = "bands pool_below missing keep cross cross_bands"
TRAINING = "sensitive method schedule lambda_f c epochs seed published"
FIELDS = "title auditor client system period interests opinion advice"
SIMULATING = "seeds rounds shown accept across rest"
ARGUMENTS = {
    "load_graph": "source options",
    "run_audit": "graph settings device on_step",
    "audit_recommendations": f"graph settings path {LISTS} later_links cluster",
    "audit_embeddings": f"graph settings path {VECTORS} device on_step",
    "load_people": "source options lists",
    "open_audit": "path",
    "write_folder": "audit folder",
    "compare_audits": "first second",
    "within_column": "audit graph column",
    "scan_attributes": "audit graph",
    "audit_figures": "audit",
    "with_cover": "audit cover",
    "simulate": "graph scenario device on_round",
    "simulation_figures": "simulation",
    "Scenario": "sensitive grouping excluded recommender method tolerance top aim c seed "
    f"{SIMULATING}",
    "Cover": f"{FIELDS} group_names hide_below",
    "ReadOptions": READING,
    "Grouping": GROUPING,
    "Settings": f"{TRAINING} grouping excluded recommender tolerance top aim",
}
FLAGS = {
    "": "version port no_browser workers share access_code login keep_hours quota_mb run_minutes",
    "inspect": f"{READING} json",
    "audit": f"{READING} {GROUPING} {TRAINING} exclude device json recommendations out "
    f"{LISTS} {LOGS} recommender tolerance within scan {FIELDS} group_name hide_below top aim "
    f"embeddings {VECTORS}",
    "check": f"{READING} {GROUPING} sensitive seed exclude device json recommendations out "
    f"{LISTS} recommender tolerance within scan {FIELDS} group_name hide_below top aim "
    f"embeddings {VECTORS}",
    "compare": "json",
    "sweep": f"{READING} {GROUPING} {TRAINING} exclude device json methods seeds k cluster "
    f"recommender tolerance top aim embeddings {VECTORS}",
    "simulate": f"{READING} {GROUPING} {SIMULATING} sensitive exclude recommender method "
    "tolerance top aim c seed out report cluster device json",
    "reproduce": "models splits seed c chart facebook_files device cluster json",
}
PAGES = "data train own_lists findings tradeoff embeddings modifications people learn history"
PAGES += " over_time"


@pytest.mark.parametrize("name", ARGUMENTS)
def test_public_arguments_stay_in_their_order(name):
    promised = ARGUMENTS[name].split()
    parameters = inspect.signature(getattr(fairegm_core, name)).parameters
    assert [each for each in parameters if each in promised] == promised


@pytest.mark.parametrize("command", FLAGS)
def test_flags_stay(command, capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args([*command.split(), "--help"])
    offered = set(capsys.readouterr().out.replace(",", " ").split())
    assert {f"--{flag.replace('_', '-')}" for flag in FLAGS[command].split()} <= offered


def test_pages_keep_their_addresses():
    assert set(PAGES.split()) <= set(VIEWS)


def test_a_store_of_version_1_opens_whole_and_its_unfinished_run_trains(tmp_path):
    files = Path(__file__).parent / "archive/files/version1-store"
    store = Store(shutil.copytree(files, tmp_path / "runs"))
    runs = {entry.record.settings.method: entry.run for entry in store.entries(OWNER)}
    assert set(runs) == {"gfo", "few", "base"}

    record, audit = store.record(runs["gfo"]), store.audit(runs["gfo"])
    choices = {"grouping": Grouping(bands=(35,)), "excluded": ("team",), "lambda_f": 2}
    settings = Settings(sensitive="age", epochs=3, seed=7, **choices)
    assert record.settings == audit.settings == settings
    assert record.metrics["dp@10"] == audit.metrics["dp@10"] == 0.09667049243306373
    assert (settings.recommender, settings.tolerance, record.reached) == ("autoencoder", None, None)
    assert audit.network.group_names == ("under 35", "35 and over")

    assert store.record(runs["base"]).uploaded
    assert store.audit(runs["base"]).metrics["same_group@10"] == 2 / 3

    graph = store.graph(runs["few"])
    assert (len(graph.links), graph.ids[11], graph.columns["team"][11]) == (24, "p11", "Zoë’s")
    assert not store.finished(runs["few"])
    again = store.add_run(OWNER, graph, store.record(runs["few"]).settings, "cpu")
    work.do(store, Request(again), 1, lambda step: None)
    assert store.audit(again).network.group_sizes.tolist() == [4, 4, 4]


def test_audits_of_version_1_offer_what_their_contents_allow(tmp_path):
    files = Path(__file__).parent / "archive/files"
    store = Store(shutil.copytree(files / "version1-store", tmp_path / "runs"))
    runs = {entry.record.settings.method: entry.run for entry in store.entries(OWNER)}
    # The stored graph gives a trained run its other columns. Uploaded lists had none kept.
    audit, graph = store.audit(runs["gfo"]), store.columns(runs["gfo"])
    assert store.columns(runs["base"]) is None
    scanned = {row["column"]: row["feature"] for row in fairegm_core.scan_attributes(audit, graph)}
    assert scanned["team"] is False
    audit = fairegm_core.within_column(audit, graph, "team")
    assert fairegm_core.audit_figures(audit)["within"]["column"] == "team"
    cover = fairegm_core.Cover(title="Old", group_names={"under 35": "Younger"})
    store.save_cover(OWNER, runs["gfo"], cover, audit.within)
    assert store.cover(OWNER, runs["gfo"])[0] == cover

    cfo, few = (fairegm_core.open_audit(files / f"version1-{m}.fairegm") for m in ("cfo", "few"))
    change = fairegm_core.compare_audits(cfo, few)["metrics"]["recall@10"]
    assert change["low"] < few.metrics["recall@10"] - cfo.metrics["recall@10"] < change["high"]
    fairegm_core.write_folder(fairegm_core.with_cover(audit, cover), tmp_path / "out")
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Younger" in report and "an earlier release saved this audit" in report
    assert (tmp_path / "out/summary.pdf").read_bytes().startswith(b"%PDF")


def test_a_store_of_version_2_opens_whole_and_a_changed_verdict_says_so(tmp_path):
    store = Store(
        shutil.copytree(Path(__file__).parent / "archive/files/version2-store", tmp_path / "runs")
    )
    runs = {entry.record.settings.method: entry.run for entry in store.entries(OWNER)}
    record, trained = store.record(runs["few"]), store.audit(runs["few"])
    assert record.metrics["dp@20"] == trained.metrics["dp@20"] == 0.09247577210725418
    assert (record.reached.met, record.reached.lambda_f, record.settings.top) == (True, 1.2, None)
    assert len(store.graph(runs["few"]).ids) == 60
    assert fairegm_core.audit_figures(trained)["metrics"]["ndkl@20"] > 0

    # Six people are in nobody's list, which that release let pass.
    cover, within = store.cover(OWNER, runs["base"])
    audit = fairegm_core.with_cover(replace(store.audit(runs["base"]), within=within), cover)
    assert (cover.title, within.column) == ("Spring audit", "team")
    assert "team" in store.columns(runs["base"]).columns
    assert store.record(runs["base"]).reached.met
    figures = fairegm_core.audit_figures(audit)
    assert not figures["tolerance"]["met"]
    assert figures["verdict"]["metrics"]["failed"][0]["group"] == "Non-binary"
    fairegm_core.write_folder(audit, tmp_path / "out")
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "judged afresh. FairEGM 1.1.0 made it" in report
    unchanged = replace(audit, settings=replace(audit.settings, tolerance=2))
    assert "judged afresh" not in " ".join(headline(unchanged))
