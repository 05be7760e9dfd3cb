"""A log from the command line to the reports, against figures that pandas works out."""

import io
import json
import shlex
import subprocess
import sys
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest

import fairegm_core as fairegm
from fairegm_core.archive.audit_file import audit_from_bytes, audit_to_bytes
from fairegm_core.cli.main import main
from fairegm_core.explain.findings.answer import headline
from fairegm_core.report.documents.record import commands
from fairegm_core.report.documents.summary import summary_pdf
from fairegm_core.report.html import report_html
from fairegm_core.samples.log import sample_log
from fairegm_core.samples.table import load_sample
from fairegm_core.store.record import RunRecord, record_from_bytes, record_to_bytes
from tests.pdf import pdf_pages

GRAPH = load_sample("workplace")
GENDER = pd.Series(GRAPH.columns["gender"].array, GRAPH.ids)
LOG = pd.read_csv(io.BytesIO(sample_log(GRAPH)))
SAME = pd.Series(GENDER[LOG["viewer"]].array == GENDER[LOG["suggested"]].array)
INPUTS = ["people.csv", "--recommendations", "log.csv", "--sensitive", "gender"]
SETTINGS = fairegm.Settings(sensitive="gender")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LOG.to_csv("log.csv", index=False)
    GENDER.rename("gender").rename_axis("id").to_csv("people.csv")


@pytest.fixture
def figures(capsys):
    def run(*flags, command="audit", inputs=INPUTS, status=0):
        assert main([command, *inputs, *flags, "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run


def pdf_text(data):
    return " ".join(pdf_pages(data))


def audited(**options):
    people = fairegm.load_people("people.csv")
    return fairegm.audit_recommendations(people, SETTINGS, "log.csv", **options)


def test_each_variant_has_the_figures_of_its_rows_alone(figures):
    found = figures("--by", "variant")
    assert found["suggestions"] == len(LOG)
    assert found["metrics"]["same_group@10"] == pytest.approx(SAME.mean())
    for part in found["by"]["parts"]:
        alone = figures("--only", f"variant={part['value']}")
        assert part["suggestions"] == (LOG["variant"] == part["value"]).sum()
        assert part["metrics"] == pytest.approx(alone["metrics"])
        assert part["verdict"]["metrics"] == alone["verdict"]["metrics"]
    [difference], shares = found["by"]["differences"], SAME.groupby(LOG["variant"]).mean()
    change = difference["same_group@10"]
    assert change["difference"] == pytest.approx(shares["new"] - shares["current"])
    assert change["low"] < change["difference"] < change["high"] < 0


def test_days_are_written_as_dates(figures):
    parts = figures("--by", "time", "--blend", "variant")["by"]["parts"]
    expected = SAME.groupby(LOG["time"].str[:10]).mean().to_dict()
    assert {p["value"]: p["metrics"]["same_group@10"] for p in parts} == pytest.approx(expected)


def test_check_fails_if_any_part_does(figures):
    figures("--only", "variant=new", command="check")
    few = (LOG["variant"] == "new") | LOG["viewer"].isin(GRAPH.ids[:30])
    LOG[few].to_csv("log.csv", index=False)
    figures("--blend", "variant", command="check")
    found = figures("--by", "variant", command="check", status=1)
    assert not found["verdict"]["metrics"]["within"]
    assert not found["tolerance"]["met"]
    assert {check["part"] for check in found["verdict"]["metrics"]["failed"]} == {"current"}
    first = headline(audited(by="variant"))[0]
    assert "because the variant “current” is. The variant “new” is within it." in first


def test_outcomes_agree_with_a_table_of_places(figures):
    found = figures("--blend", "variant", "--outcome-column", "clicked")["outcomes"]
    rates = LOG["clicked"].groupby(SAME).mean()
    assert [found["rate_within"], found["rate_across"]] == pytest.approx(
        [rates[True], rates[False]]
    )
    table = LOG["clicked"].groupby([LOG["position"], SAME]).agg(["sum", "size"]).unstack()
    taken, shown = table["sum"], table["size"]
    across, within = (taken[s] * shown[not s] / shown.sum(axis=1) for s in (False, True))
    assert found["ratio"] == pytest.approx(across.sum() / within.sum())
    clicks = LOG[LOG["clicked"] == 1]
    pairs = set(map(frozenset, zip(clicks["viewer"], clicks["suggested"], strict=True)))
    assert found["formed_across"] == pytest.approx(np.mean([GENDER[[*p]].is_unique for p in pairs]))


def test_later_links_give_recall_inside_and_across_groups(figures):
    rng = np.random.default_rng(0)
    shown = set(zip(LOG["viewer"], LOG["suggested"], strict=True))
    later = {tuple(sorted(pair)) for pair in rng.permutation(sorted(shown))[:80].tolist()}
    later |= {tuple(sorted(rng.choice(GRAPH.ids, 2, replace=False))) for _ in range(80)}
    pd.DataFrame([*later, ("E001", "nobody 7")], columns=["a", "b"]).to_csv("l.csv", index=False)
    found = figures("--blend", "variant", "--later-links", "l.csv")["metrics"]
    ends = [pair for u, v in later for pair in ((u, v), (v, u))]
    hits = pd.Series([pair in shown for pair in ends])
    by_kind = hits.groupby([GENDER[u] == GENDER[v] for u, v in ends]).mean()
    assert [found[f"recall{kind}@10"] for kind in ("", "_within", "_across")] == pytest.approx(
        [hits.mean(), by_kind[True], by_kind[False]]
    )
    text = " ".join(headline(audited(blend="variant", later_links="l.csv")))
    assert "of the later links inside a group" in text
    assert "existing links" not in text


def test_no_sentence_speaks_of_links_that_were_not_given():
    audit = audited(by="variant", outcome_column="clicked")
    page = unescape(report_html(audit).split("<script")[0].partition("<body")[2])
    for text in (" ".join(headline(audit)), page, pdf_text(summary_pdf(audit))):
        assert "because the variant “current” is." in " ".join(text.split())
        assert "links" not in text.lower()


def test_the_audit_file_and_the_exported_table_keep_the_log(figures):
    flags = "--by", "variant", "--outcome-column", "clicked"
    found = figures(*flags, "--out", "out")
    audit = fairegm.open_audit("out/audit.fairegm")
    assert fairegm.audit_figures(audit) | {"scan": None} == json.loads(json.dumps(found)) | {
        "settings": fairegm.audit_figures(audit)["settings"]
    }
    last = LOG[LOG["viewer"] == "E001"].tail(10)["suggested"].tolist()
    assert [GRAPH.ids[node] for node in audit.outcome.lists[0]] == last
    [command] = commands(audit)
    assert figures(inputs=shlex.split(command)[2:])["by"] == found["by"]
    inputs = [
        "out/nodes.csv",
        "--recommendations",
        "out/recommendations.csv",
        "--sensitive",
        "group",
    ]
    again = figures("--by", "part", "--outcome-column", "taken", inputs=inputs)
    assert again["metrics"] == pytest.approx(found["metrics"])
    assert again["outcomes"]["ratio"] == pytest.approx(found["outcomes"]["ratio"])
    record = RunRecord(graph_name="", settings=audit.settings).finished_as(audit)
    assert record_from_bytes(record_to_bytes(record)).parts == "By “variant”: 1 of 2 outside 20%"


def test_reports_hide_small_groups_and_small_variants_but_count_them():
    groups = GENDER.mask(GENDER.index.isin(GRAPH.ids[:3]), "Rare")
    groups.rename("gender").rename_axis("id").to_csv("people.csv")
    few = LOG.query("variant == 'current'")["viewer"].unique()[-4:]
    kept = LOG[(LOG["variant"] == "new") | LOG["viewer"].isin(few)]
    kept.replace({"variant": {"current": "pilot"}}).to_csv("log.csv", index=False)
    audit = audit_from_bytes(audit_to_bytes(audited(by="variant", outcome_column="clicked")))
    assert "pilot" in " ".join(headline(audit))
    for text in (report_html(audit), pdf_text(summary_pdf(audit))):
        assert "Rare" not in text
        assert "pilot" not in text
        assert "Your lists are outside" in text
        assert "variants that were shown to under 5 people" in " ".join(text.split())


def test_a_log_can_be_compared_scanned_and_judged_within_a_column():
    first, second = (
        fairegm.audit_recommendations(GRAPH, SETTINGS, "log.csv", only=f"variant={variant}")
        for variant in ("current", "new")
    )
    whole = fairegm.audit_recommendations(
        GRAPH, replace(SETTINGS, tolerance=0.2), "log.csv", by="variant"
    )
    change = fairegm.compare_audits(first, whole)["metrics"]["same_group@10"]
    assert change["second"] == pytest.approx(SAME.mean())
    by_column = {row["column"]: row for row in fairegm.scan_attributes(second, GRAPH)}
    assert by_column["gender"]["same_group"] == pytest.approx(SAME[LOG["variant"] == "new"].mean())
    within = fairegm.audit_figures(fairegm.within_column(whole, GRAPH, "department"))["within"]
    assert within["same_group@10"] == pytest.approx(SAME.mean())


def test_one_file_may_hold_the_groups_too(figures):
    ends = {f"{end}_gender": GENDER[LOG[end]].array for end in ("viewer", "suggested")}
    LOG.assign(**ends).to_parquet("both.parquet")
    inputs = ["both.parquet", "--recommendations", "both.parquet", "--sensitive", "gender"]
    found = figures("--by", "variant", inputs=inputs)
    assert found["metrics"]["same_group@10"] == pytest.approx(SAME.mean())
    assert found["nodes"] == len({*LOG["viewer"], *LOG["suggested"]})


def test_pytorch_is_never_loaded():
    command = ["audit", *INPUTS, "--by", "variant", "--outcome-column", "clicked", "--out", "out"]
    code = (
        "import sys; from fairegm_core.cli.main import main; "
        f"sys.exit(main({command!r}) or 'torch' in sys.modules)"
    )
    root = str(fairegm.__path__[0]).removesuffix("fairegm_core")
    code = f"import sys; sys.path.insert(0, {root!r}); {code}"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
