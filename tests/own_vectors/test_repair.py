"""From a file of vectors to a repaired one, against a search in NumPy."""

import json
import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fairegm_core import FairEGMError, Settings, audit_embeddings, open_audit, write_folder
from fairegm_core.cli.main import main
from fairegm_core.experiments.sweep import plan_sweep
from fairegm_core.kernels.engine import engine_for
from fairegm_core.own_vectors.read import with_vectors
from fairegm_core.own_vectors.write import repaired_bytes
from fairegm_core.prepare.split import make_problem
from fairegm_core.report.audit_text import as_text
from fairegm_core.report.documents.record import commands
from fairegm_core.runs import work
from fairegm_core.runs.jobs import Request
from fairegm_core.store.store import Store
from fairegm_core.training.audit import audit_problem
from fairegm_core.values import rates
from tests.kernels.second_device import CPU, DEVICE, second_device
from tests.own_vectors.made import (
    GROUPS,
    IDS,
    LINK_ROWS,
    LINKS,
    PEOPLE,
    SIZE,
    leaning,
    nearest,
    people,
)
from tests.pdf import pdf_pages

SETTINGS = Settings(sensitive="gender", tolerance=0.2, top=(5, 10, 20))
INPUTS = "people.csv links.csv --sensitive gender --embeddings v.npz --similarity dot"
SEARCHES = [("dot", False), ("cosine", False), ("dot", True), ("cosine", True)]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PEOPLE.to_csv("people.csv", index=False)
    LINK_ROWS.to_csv("links.csv", index=False)
    saved(leaning())


def saved(rows, name="v.npz"):
    np.savez(name, ids=IDS, vectors=rows)
    return name


def run(capsys, line):
    status = main(shlex.split(line))
    printed = capsys.readouterr()
    return status, json.loads(printed.out) if printed.out.startswith("{") else "".join(printed)


def assert_even(lists):
    """Each group's own share is within a fifth of the smaller of its share and the rest."""
    for k in (5, 10, 20):
        for group, share in enumerate((0.6, 0.4)):
            own = (GROUPS[lists[group == GROUPS, :k]] == group).mean()
            assert abs(own - share) <= 0.2 * share


@pytest.mark.parametrize("method", ["gfo", "cfo"])
@pytest.mark.parametrize(("similarity", "two_towers"), SEARCHES)
def test_numpy_alone_gets_our_lists_from_the_exported_file(capsys, method, similarity, two_towers):
    tower, flags = leaning(seed=1), f"--method {method} --tolerance 0.2 --top 5,10,20 --out out"
    flags += f" --candidate-embeddings {saved(tower, 'c.npz')}" * two_towers
    status, figures = run(capsys, f"audit {INPUTS} --similarity {similarity} {flags} --json")
    assert status == 0
    with np.load("out/repaired_embeddings.npz") as file:
        ids, repaired = file["ids"], file["vectors"]
    assert ids.tolist() == IDS.tolist() and repaired.shape == (SIZE, 12)
    lists = {}
    for prefix, rows in (("baseline_", leaning()), ("", repaired)):
        lists[prefix] = nearest(rows, tower if two_towers else rows, similarity, LINKS)
        ours = pd.read_csv(f"out/{prefix}recommendations.csv")["recommended"]
        assert ours.tolist() == IDS[lists[prefix]].ravel().tolist()
    assert_even(lists[""])
    verdict, metrics = figures["verdict"], figures["metrics"]
    assert verdict["metrics"]["within"] and not verdict["baseline"]["within"]
    both = zip(*(each[:, :10] for each in lists.values()), strict=True)
    assert metrics["kept@10"] == pytest.approx(np.mean([np.isin(*pair) for pair in both]))
    assert metrics["kept@10"] > 0.4
    assert metrics["recall@10"] is None and metrics["auroc"] is None


@pytest.mark.parametrize(("scale", "width", "offset"), [(1e-20, 3, 0), (1e20, 64, 0), (1, 20, 30)])
@pytest.mark.parametrize("similarity", ["dot", "cosine"])
def test_no_scale_or_width_needs_tuning(scale, width, offset, similarity):
    rows = leaning(width) + offset
    if offset:  # Every cosine is above 0.99.
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    path = saved((scale * rows).astype(np.float32))
    audit = audit_embeddings(people(), SETTINGS, path, similarity=similarity)
    repaired = audit.outcome.embeddings
    assert (nearest(repaired, repaired, similarity) == audit.outcome.lists).all()
    assert_even(audit.outcome.lists)
    assert audit.metrics["kept@20"] > 0.4


def test_lambda_sets_the_strength_and_none_gives_the_file_back():
    audits = [
        audit_embeddings(
            people(), Settings(sensitive="gender", lambda_f=each), "v.npz", similarity="dot"
        )
        for each in (0, 0.1, 3)
    ]
    assert (audits[0].outcome.embeddings == leaning()).all() and audits[0].metrics["kept@20"] == 1
    shares = [audit.metrics["same_group@20"] for audit in audits]
    assert shares[0] > shares[1] + 0.05 > shares[2] + 0.1
    moved = audits[2].outcome.embeddings - leaning()
    assert audits[2].modification.left == pytest.approx(moved, abs=1e-5)


def test_reranking_evens_the_lists_and_leaves_no_vectors_behind():
    write_folder(audit_embeddings(people(), SETTINGS, "v.npz", similarity="dot"), "out")
    audit = audit_embeddings(
        people(), replace(SETTINGS, method="rerank"), "v.npz", similarity="dot"
    )
    assert_even(audit.outcome.lists)
    write_folder(audit, "out")
    assert not list(Path("out").glob("repaired*"))


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize(("similarity", "two_towers"), SEARCHES[:3])
def test_those_with_no_vector_are_in_no_list(monkeypatch, is_large, similarity, two_towers):
    if is_large:
        monkeypatch.setattr(rates, "EXACT_SEARCH_UP_TO", 100)
    rows, tower = leaning(), leaning(seed=1)
    rows[:6], tower[4:9] = 0, 0
    more = {"candidate_embeddings": saved(tower, "c.npz")} if two_towers else {}
    audit = audit_embeddings(people(), SETTINGS, saved(rows), similarity=similarity, **more)
    repaired, lists = audit.outcome.embeddings, audit.outcome.lists
    exact = nearest(repaired, tower if two_towers else repaired, similarity)
    assert not repaired[:6].any() and (lists[:6] == -1).all()
    assert not np.isin(lists, range(4, 9) if two_towers else range(6)).any()
    common = np.mean([np.isin(*pair) for pair in zip(exact[6:], lists[6:], strict=True)])
    assert common == pytest.approx(audit.metrics.get("overlap", 1)) and common > 0.95
    assert ("Your own search will differ" in " ".join(audit.notes)) == is_large
    assert audit.network.group_sizes.tolist() == [90, 60]


def test_a_gpu_takes_two_towers_as_the_cpu_does():
    rows = leaning()
    rows[3] = 0
    towers = [Path(saved(rows))], [Path(saved(leaning(seed=1), "c.npz"))]
    settings = replace(SETTINGS, recommender="vectors", tolerance=None, lambda_f=0.02, epochs=3)
    problem = make_problem(with_vectors(people(), *towers, similarity="dot"), settings)
    expected = audit_problem(problem, settings, engine_for(CPU))
    with second_device() as device:
        found = audit_problem(problem, settings, engine_for(DEVICE))
    assert device.operations and (found.baseline.lists == expected.baseline.lists).all()
    assert found.history[0].losses == pytest.approx(expected.history[0].losses, rel=1e-3)
    moves = [each.modification.left.ravel() for each in (found, expected)]
    assert np.corrcoef(moves)[0, 1] > 0.9


def test_later_links_give_recall(capsys):
    later = np.array([(node, node + 10) for node in range(SIZE - 10)])
    pd.DataFrame(IDS[later], columns=["source", "target"]).to_csv("later.csv", index=False)
    status, figures = run(capsys, f"check {INPUTS} --later-links later.csv --json")
    lists = nearest(leaning(), leaning(), "dot", LINKS, 20)
    found = [v in lists[u] for u, v in (*later, *later[:, ::-1])]
    assert status == 1 and figures["metrics"]["recall@20"] == pytest.approx(np.mean(found))


def test_the_repaired_file_passes_the_check_and_the_report_s_command_repeats_it(capsys):
    flags = f"--candidate-embeddings {saved(leaning(seed=1), 'c.npz')} --top 5,10,20"
    first = run(capsys, f"audit {INPUTS} {flags} --tolerance 0.2 --out out --json")[1]
    assert (
        run(capsys, f"check {INPUTS.replace('v.npz', 'out/repaired_embeddings.npz')} {flags}")[0]
        == 0
    )
    audit = open_audit("out/audit.fairegm")
    with np.load("out/repaired_embeddings.npz") as file:
        Path("again.npz").write_bytes(repaired_bytes(audit))
        assert (np.load("again.npz")["vectors"] == file["vectors"]).all()
    [command] = commands(audit)
    assert (
        run(capsys, command.removeprefix("fairegm") + " --json")[1]["metrics"] == first["metrics"]
    )


def test_the_reports_say_what_a_repair_does_not_do():
    audit = audit_embeddings(people(), SETTINGS, "v.npz", similarity="cosine")
    write_folder(audit, "out")
    report = Path("out/report.html").read_text(encoding="utf-8")
    summary = " ".join(" ".join(pdf_pages(Path("out/summary.pdf").read_bytes())).split())
    for text in (report, summary, as_text(audit)):
        assert "join later are not repaired" in text and "still give the group away" in text
        for untrue in ("model trained here", "held-out", "existing links", "Nothing was trained"):
            assert untrue not in text


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (f"audit {INPUTS} --method few", "FEW does not apply to your own vectors: it turns"),
        (f"sweep {INPUTS} --methods gfo few", "FEW does not apply"),
        (f"audit {INPUTS} --method fairwalk", "a model of its own"),
        (f"audit {INPUTS} --schedule joint", "targeted schedule"),
        (f"audit {INPUTS} --recommendations links.csv", "not both"),
        (f"audit {INPUTS} --by gender", "about a recommender’s lists"),
        ("audit karate --sensitive club --similarity dot", "add them (--embeddings)"),
        (f"check {INPUTS.removesuffix('--similarity dot')}", "--similarity cosine"),
    ],
)
def test_what_does_not_apply_says_why(capsys, flags, said):
    status, text = run(capsys, flags)
    assert status == 2 and said in text


def test_a_worker_repairs_stored_vectors_and_shares_no_baseline_with_others(tmp_path):
    store, first = Store(tmp_path / "runs"), replace(SETTINGS, recommender="vectors")
    plan = plan_sweep(first, lambdas=[1], seeds=1)
    assert [each.method for each in plan] == ["gfo", "cfo"]
    for similarity, settings in zip(("dot", "cosine"), plan, strict=True):
        graph, steps = with_vectors(people(), [Path("v.npz")], similarity=similarity), []
        name = store.add_run("visitor", graph, settings, "cpu")
        work.do(store, Request(name), 1, steps.append)
        audit = store.audit(name)
        assert (audit.baseline.lists == nearest(leaning(), leaning(), similarity)).all()
        assert steps[0].losses["gap@5"] > 0.2 > steps[-1].losses["gap@5"]
        assert store.record(name).metrics["kept@20"] == audit.metrics["kept@20"] < 1


def test_an_export_never_overwrites_a_file_of_the_user_s():
    saved(leaning(), "repaired_embeddings.npz")
    audit = audit_embeddings(people(), SETTINGS.for_baseline(), "v.npz", similarity="dot")
    Path("links.csv").unlink()
    with pytest.raises(FairEGMError, match="repaired_embeddings"):
        write_folder(audit, ".")
