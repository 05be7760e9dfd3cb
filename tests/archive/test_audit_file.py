import io
import json
import zipfile
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from fairegm_core import Cover, audit_figures, with_cover
from fairegm_core.archive import container
from fairegm_core.archive.audit_file import audit_from_bytes, audit_to_bytes
from fairegm_core.common.errors import FairEGMError
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.origin import Origin
from fairegm_core.values.progress import Step
from fairegm_core.values.result import FeatureShift, LinkWeights, SecondOpinions, Strata
from fairegm_core.values.settings import Settings
from tests.factories import HOSTILE, make_audit, make_network, random_audit
from tests.modified import with_random

SAVED = Path(__file__).parent / "files"


def assert_same(found, expected):
    """Walks every field, so a field that the format forgets fails here."""
    if is_dataclass(expected):
        assert type(found) is type(expected)
        for field in fields(expected):
            assert_same(getattr(found, field.name), getattr(expected, field.name))
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected)
        assert found.shape == expected.shape
    elif isinstance(expected, dict):
        assert list(found) == list(expected)
        for key in expected:
            assert_same(found[key], expected[key])
    else:
        assert found == expected


def full_audit(method="few"):
    names = (*HOSTILE, "Zoë 李", *map(str, range(14)))
    audit = with_random(random_audit(20, names=names, notes=("a",), sample="karate"), method)
    grouping = Grouping(
        bands=(1.5,), pool_below=3, missing=("?",), keep=("NA",), cross="age", cross_bands=()
    )
    settings = Settings(
        sensitive="team",
        method=method,
        published=True,
        lambda_f=0.3,
        c=3,
        epochs=2,
        seed=2**32 - 1,
        grouping=grouping,
        excluded=("pay",),
    )
    history = (Step("baseline", 1, 2, {"drift": 0.1}), Step("method", 2, 2, {}, estimated=True))
    origin = Origin((("a.csv", "0f"),), (("--same-kind", None), ("--links", "a")))
    texts = ("title", "auditor", "client", "system", "period", "interests", "opinion", "advice")
    cover = Cover(**{name: name for name in texts}, group_names={"Group 1": "Zoë"}, hide_below=3)
    audit = replace(
        audit,
        settings=settings,
        history=history,
        train_seconds=1.5,
        device="cuda",
        notes=("b",),
        network=replace(audit.network, origin=origin),
        lists_origin=Origin((("b.csv", "1e"),)),
        trained_for=Settings(sensitive="age"),
        within=Strata(column="age", codes=np.arange(20) // 3 - 1, banded=True),
    )
    return with_cover(audit, cover)


def rewritten(data, edits):
    """A sound zip in which each named member went through its edit. None drops it."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            content = edits.get(name, bytes)(old.read(name))
            if content is not None:
                new.writestr(name, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def with_field(data, path, value):
    def edit(text):
        manifest = record = json.loads(text)
        for key in path[:-1]:
            record = record[key]
        record[path[-1]] = value
        return json.dumps(manifest)

    return rewritten(data, {"manifest.json": edit})


def with_array(data, name, change):
    def edit(content):
        buffer = io.BytesIO()
        np.save(buffer, change(np.load(io.BytesIO(content))))
        return buffer.getvalue()

    return rewritten(data, {f"{name}.npy": edit})


@pytest.mark.parametrize("method", ["gfo", "cfo", "few"])
def test_every_field_comes_back(method):
    audit = full_audit(method)
    assert_same(audit_from_bytes(audit_to_bytes(audit)), audit)


def test_uploaded_lists_with_no_repair_come_back_as_one_outcome():
    audit = make_audit(make_network([0, 1, -1]), [[1, 2], [], [0]], uploaded=True)
    ranks_only = replace(audit.baseline, scores=None)
    audit = replace(audit, baseline=ranks_only, outcome=ranks_only)
    opened = audit_from_bytes(audit_to_bytes(audit))
    assert_same(opened, audit)
    assert opened.outcome is opened.baseline


@pytest.mark.parametrize(("method", "kind"), [("few", LinkWeights), ("cfo", FeatureShift)])
def test_version_1_files_still_open(method, kind):
    """They are real runs on the karate club. Never make them again."""
    audit = audit_from_bytes((SAVED / f"version1-{method}.fairegm").read_bytes())
    network = audit.network
    assert audit.settings == Settings(sensitive="club", method=method, epochs=20, seed=7)
    assert isinstance(audit.modification, kind)
    assert {step.phase for step in audit.history} == {"baseline", "method"}
    club = nx.karate_club_graph()
    assert sorted(map(tuple, [*network.train, *network.test])) == sorted(club.edges)
    assert [network.group_names[group] for group in network.groups] == [
        side for _, side in club.nodes(data="club")
    ]
    for outcome in (audit.baseline, audit.outcome):
        inside = network.groups[outcome.lists[:, :10]] == network.groups[:, None]
        assert outcome.metrics["same_group@10"] == pytest.approx(inside.mean())
        scores = np.einsum("ud,ukd->uk", outcome.embeddings, outcome.embeddings[outcome.lists])
        np.testing.assert_allclose(outcome.scores[:, :10], scores[:, :10], atol=1e-4)


def test_numpy_opens_the_arrays():
    audit = full_audit()
    arrays = np.load(io.BytesIO(audit_to_bytes(audit)))
    np.testing.assert_array_equal(arrays["outcome/lists"], audit.outcome.lists)


def test_a_cut_or_changed_file_is_refused_or_unharmed():
    audit = full_audit()
    data = audit_to_bytes(audit)
    random = np.random.default_rng(0)
    for length in (0, 1, 2, 30, len(data) // 2, len(data) - 1):
        with pytest.raises(FairEGMError):
            audit_from_bytes(data[:length])
    # The zip's directory is at the end, and no checksum covers it.
    for place in [*random.integers(len(data), size=150), *range(len(data) - 1100, len(data), 3)]:
        changed = bytearray(data)
        changed[place] ^= 1 << int(random.integers(8))
        try:
            opened = audit_from_bytes(bytes(changed))
        except FairEGMError:
            continue
        assert_same(opened, audit)


def test_a_newer_version_is_named():
    with pytest.raises(FairEGMError, match=r"newer FairEGM, in format version 4.*Update"):
        audit_from_bytes(with_field(audit_to_bytes(full_audit()), ["version"], 4))


def test_other_files_are_not_called_damaged():
    data = audit_to_bytes(full_audit())
    no_manifest = rewritten(data, {"manifest.json": lambda _: None})
    for other in (b"id,name\n", no_manifest, with_field(data, ["format"], "fairegm-graph")):
        with pytest.raises(FairEGMError, match="not a FairEGM audit file"):
            audit_from_bytes(other)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["version"], "1"),
        (["network"], []),
        (["network", "ids"], ["a"] * 20),
        (["network", "names"], ["a"]),
        (["network", "name"], "\ud800"),
        (["network", "noun"], "<b>"),
        (["network", "group_names"], ["a", "b", "c", "unused"]),
        (["settings", "seed"], 1.5),
        (["settings", "method"], "later"),
        (["baseline", "metrics"], {}),
        (["baseline", "metrics", "auroc"], float("nan")),
        (["modification", "kind"], "feature_shift"),
        (["history", 0, "epochs"], 0),
        (["train_seconds"], 10**400),
        (["cover", "group_names"], {"Group 1": "Another"}),
        (["cover", "hide_below"], -1),
        (["lists_origin", "files"], []),
        (["network", "origin", "options", 0, "flag"], "; echo"),
    ],
)
def test_a_wrong_field_is_refused(path, value):
    with pytest.raises(FairEGMError, match="damaged"):
        audit_from_bytes(with_field(audit_to_bytes(full_audit()), path, value))


@pytest.mark.parametrize(
    ("method", "name", "change", "fault"),
    [
        ("few", "network/groups", lambda a: a + 1, "out of range"),
        ("few", "network/groups", lambda a: a.astype(object), "wrong kind"),
        ("few", "network/train", lambda a: a[:, ::-1].copy(), "wrong order"),
        ("few", "network/test", lambda a: np.tile(a, (2, 1)), "twice"),
        ("few", "within/codes", lambda a: a + 100, "out of range"),
        ("few", "outcome/lists", lambda a: a[1:], "wrong size"),
        ("few", "outcome/lists", lambda a: a - 1, "out of range"),
        ("few", "outcome/lists", lambda a: a[:, ::-1].copy(), "gaps"),
        ("few", "outcome/scores", lambda a: a[:, 1:].copy(), "wrong size"),
        ("few", "baseline/embeddings", lambda a: a * np.float32("nan"), "not finite"),
        ("few", "modification/sources", lambda a: np.roll(a, 1), "do not match"),
        ("gfo", "modification/left", lambda a: a[:, 1:].copy(), "wrong size"),
        ("cfo", "modification/right", lambda a: a[1:], "wrong size"),
    ],
)
def test_an_inconsistent_array_is_refused(method, name, change, fault):
    with pytest.raises(FairEGMError, match=f"damaged: .*{fault}"):
        audit_from_bytes(with_array(audit_to_bytes(full_audit(method)), name, change))


def test_an_array_that_claims_more_than_it_holds_is_refused():
    def claim(content):
        buffer = io.BytesIO()
        header = {"descr": "<i4", "fortran_order": False, "shape": (10**12, 2)}
        np.lib.format.write_array_header_1_0(buffer, header)
        return buffer.getvalue()

    with pytest.raises(FairEGMError, match="wrong size"):
        audit_from_bytes(rewritten(audit_to_bytes(full_audit()), {"network/test.npy": claim}))


def test_a_file_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(container, "MAX_GROWTH", 1_000_000)
    data = audit_to_bytes(full_audit())
    assert audit_from_bytes(data).network.size == 20
    with pytest.raises(FairEGMError, match="too large"):
        audit_from_bytes(rewritten(data, {"network/test.npy": lambda _: bytes(2_000_000)}))


def test_the_recommender_the_tolerance_and_second_opinions_come_back():
    audit = random_audit(20)
    rule = replace(audit.baseline, lists=audit.baseline.lists[:3], scores=None, embeddings=None)
    audit = replace(
        audit,
        settings=Settings(sensitive="team", recommender="ranker", tolerance=0.1, lambda_f=2.5),
        second_opinions=SecondOpinions(np.array([2, 5, 7]), {"friends": rule, "walks": rule}),
        reranking_meets=False,
    )
    assert_same(audit_from_bytes(audit_to_bytes(audit)), audit)


@pytest.mark.parametrize("name", ["version1-cfo", "version1-few"])
def test_version_1_means_the_autoencoder_with_no_tolerance(name):
    audit = audit_from_bytes((SAVED / f"{name}.fairegm").read_bytes())
    assert (audit.settings.recommender, audit.settings.tolerance) == ("autoencoder", None)
    assert audit.second_opinions is None


def test_a_version_2_file_still_opens():
    """It is a real run on the karate club, read from two files. Never make it again."""
    audit = audit_from_bytes((SAVED / "version2-rerank.fairegm").read_bytes())
    network, names = audit.network, {"Officer": "Officers"}
    choices = {"method": "rerank", "tolerance": 0.2, "epochs": 20, "seed": 7}
    assert audit.settings == Settings(sensitive="club", **choices)
    fields = {"title": "Karate", "auditor": "Zoë", "opinion": "Apart."}
    assert audit.cover == Cover(**fields, group_names=names, hide_below=3)
    sides = [names.get(side, side) for _, side in nx.karate_club_graph().nodes(data="club")]
    assert [network.group_names[group] for group in network.groups] == sides
    assert (audit.within.column, audit.within.codes[:4].tolist()) == ("table", [0, 1, 2, 0])
    assert [name for name, _ in network.origin.files] == ["members.csv", "ties.csv"]
    assert network.origin.options == (("--id-column", "id"),)
    for outcome in (audit.baseline, audit.outcome, *audit.second_opinions.outcomes.values()):
        top = outcome.lists[:, :10]
        inside = (network.groups[top] == network.groups[:, None])[top >= 0]
        assert outcome.metrics["same_group@10"] == pytest.approx(inside.mean())
    assert list(audit.second_opinions.outcomes) == ["friends", "walks"]


def test_a_log_of_version_3_opens():
    """Each of twelve people was shown the next two, and a day later the next but one and but
    three. The first of the first list was taken up, and each later linked to the next."""
    audit = audit_from_bytes((SAVED / "version3-log.fairegm").read_bytes())
    log, steps = audit.baseline.log, [[1, 2], [2, 4]] * 12
    assert ((log.lists.rows - log.lists.owners[:, None]) % 12).tolist() == steps
    assert log.taken.tolist() == [[True, False], [False, False]] * 12
    assert (log.by.period, log.by.names) == ("day", ("2026-03-01", "2026-03-02"))
    assert audit.network.tests_later
    figures = audit_figures(audit)
    assert [part["metrics"]["same_group@10"] for part in figures["by"]["parts"]] == [0.5, 1]
    assert (figures["metrics"]["recall@10"], figures["outcomes"]["rate_across"]) == (0.5, 1)
