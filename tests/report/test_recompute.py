"""Every figure of `fairegm audit --json`, worked out again from the files of `--out` alone."""

import json
from math import comb

import numpy as np
import pandas as pd
import pytest
from scipy.stats import entropy
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score, roc_auc_score

from fairegm_core.cli.main import main

KS = (10, 20, 40)


class Folder:
    def __init__(self, path):
        self.path = path
        nodes = self.read("nodes")
        self.index, self.size = pd.Index(nodes["id"]), len(nodes)
        self.names = sorted(set(nodes["group"]) - {""})
        self.member = (nodes["group"].to_numpy()[:, None] == np.array(self.names)).astype(float)
        self.shares = self.member.sum(axis=0) / self.member.sum()
        self.linked = np.zeros((self.size, self.size))
        u, v = self.pairs("links", "train")
        self.linked[u, v] = self.linked[v, u] = 1

    def read(self, name):
        return pd.read_csv(self.path / f"{name}.csv", dtype=str, keep_default_na=False)

    def pairs(self, name, split):
        rows = self.read(name).query("split == @split")
        return self.index.get_indexer(rows["source"]), self.index.get_indexer(rows["target"])

    def ranks(self, prefix):
        rows = self.read(f"{prefix}recommendations")
        ranks = np.full((self.size, self.size), np.inf)
        where = self.index.get_indexer(rows["id"]), self.index.get_indexer(rows["recommended"])
        ranks[where] = rows["rank"].astype(int)
        return ranks

    def embeddings(self, prefix):
        if not (self.path / f"{prefix}embeddings.csv").exists():
            return None
        rows = self.read(f"{prefix}embeddings").set_index("id").loc[self.index]
        return rows.to_numpy().astype(np.float32).astype(float)

    def labelled(self, split):
        links, non_links = self.pairs("links", split), self.pairs("non_links", split)
        u, v = np.concatenate([links, non_links], axis=1)
        return u, v, np.arange(len(u)) < len(links[0])

    def divergence(self, weights):
        return (self.shares * np.log(self.shares / (weights / weights.sum(1, keepdims=True)))).sum(
            1
        )


def from_lists(folder, ranks):
    metrics, exposure = {}, {}
    u, v = folder.pairs("links", "test")
    for k in KS:
        shown = ranks <= k
        counts = shown @ folder.member
        metrics[f"dp@{k}"] = folder.divergence(counts[counts.any(axis=1)] + 1e-7).mean()
        mixing = folder.member.T @ counts
        metrics[f"same_group@{k}"] = np.trace(mixing) / mixing.sum()
        metrics[f"reach@{k}"] = shown.any(axis=0).mean()
        metrics[f"recall@{k}"] = np.mean([shown[u, v], shown[v, u]]) if len(u) else None
        alike = (folder.member[u] * folder.member[v]).sum(axis=1)
        known = folder.member[u].any(axis=1) & folder.member[v].any(axis=1)
        for name, links in (("within", alike > 0), ("across", known & (alike == 0))):
            found = np.array([shown[u, v], shown[v, u]])[:, links]
            metrics[f"recall_{name}@{k}"] = found.mean() if found.size else None
        mixes = np.array([(ranks <= i) @ folder.member for i in range(1, k + 1)])
        weights = np.array(
            [((ranks == i) @ folder.member).any(1) / np.log2(i + 1) for i in range(1, k + 1)]
        )
        total, has_mix = weights.sum(axis=0), mixes.any(axis=2, keepdims=True)
        each = (weights * entropy(np.where(has_mix, mixes, 1), folder.shares, axis=2)).sum(axis=0)
        metrics[f"ndkl@{k}"] = np.mean(each[total > 0] / total[total > 0])
        for name, weights in (
            ("exposure", shown),
            ("ranked_exposure", shown / np.log2(ranks + 1)),
        ):
            slots = (weights @ folder.member).sum(axis=0)
            ratios = slots / slots.sum() / folder.shares
            exposure[f"{name}@{k}"] = dict(zip(folder.names, ratios, strict=True))
    return metrics, exposure


def from_scores(folder, scores):
    u, v, truth = folder.labelled("train")
    cuts = np.unique(scores[u, v])
    called = scores[u, v] >= cuts[:, None]
    cut = cuts[np.argmax(2 * (called & truth).sum(axis=1) / (called.sum(axis=1) + truth.sum()))]
    u, v, truth = folder.labelled("test")
    return {"auroc": roc_auc_score(truth, scores[u, v]), "f1": f1_score(truth, scores[u, v] >= cut)}


def from_embeddings(folder, z, published):
    scores, linked = z @ z.T, folder.linked
    weight = (linked.size - linked.sum()) / linked.sum()
    loss = weight * linked * np.logaddexp(0, -scores) + (1 - linked) * np.logaddexp(0, scores)
    odds = 1 / (1 + np.exp(-scores))
    if not published:  # The paper's program counts each node's score for itself.
        np.fill_diagonal(odds, 0)
    return from_scores(folder, scores) | {
        "reconstruction_loss": loss.mean(),
        "link_divergence": folder.divergence(odds @ folder.member).mean(),
    }


def from_concatenated(folder, z):
    u, v, truth = folder.labelled("train")
    model = LogisticRegression(max_iter=1000).fit(np.hstack([z[u], z[v]]), truth)
    u, v, truth = folder.labelled("test")
    joined = np.hstack([z[u], z[v]])
    return {
        "auroc_concat": roc_auc_score(truth, model.decision_function(joined)),
        "f1_concat": f1_score(truth, model.predict(joined)),
    }


def run(capsys, path, *arguments):
    assert main(["audit", *map(str, arguments), "--json", "--out", str(path)]) == 0
    return json.loads(capsys.readouterr().out), Folder(path)


def filled(metrics):
    return {key: value for key, value in metrics.items() if value is not None}


def check(printed, folder, part, prefix, method):
    ranks, z = folder.ranks(prefix), folder.embeddings(prefix)
    metrics, exposure = from_lists(folder, ranks)
    if z is not None:
        metrics |= from_embeddings(folder, z, printed["settings"]["published"])
    elif method == "friends":
        weights = 1 / np.log(np.maximum(folder.linked.sum(axis=0), 2))
        metrics |= from_scores(folder, (folder.linked * weights @ folder.linked).round(9))
    if printed["settings"]["published"]:
        metrics |= from_concatenated(folder, z)
    elif z is not None:
        # The lists follow from the embeddings: nothing left out outscores anything listed.
        left_out = np.isinf(ranks) & (folder.linked + np.eye(folder.size) == 0)
        best_left = np.where(left_out, z @ z.T, -np.inf).max(axis=1)
        assert (np.where(np.isinf(ranks), np.inf, z @ z.T).min(axis=1) >= best_left - 1e-4).all()
    assert filled(printed[part]) == pytest.approx(filled(metrics), rel=1e-4, abs=1e-9)
    for key, ratios in printed["exposure"][part].items():
        assert ratios == pytest.approx(exposure[key])


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("gfo", ()),
        ("few", ()),
        ("cfo", ("--published",)),
        ("rerank", ()),
        ("friends", ()),
        *(
            (method, ("--recommender", "ranker", "--tolerance", 0.2))
            for method in ("gfo", "rerank")
        ),
    ],
)
def test_a_trained_run(tmp_path, capsys, method, options):
    arguments = "workplace", "--sensitive", "gender", "--method", method, "--epochs", 20
    printed, folder = run(capsys, tmp_path / "out", *arguments, *options)
    check(printed, folder, "metrics", "", method)
    check(printed, folder, "baseline", "baseline_", "base")
    if "--tolerance" in options:
        expected = (folder.member.sum(axis=0) - 1) / 599
        own = np.diag(folder.member.T @ (folder.ranks("") <= 20) @ folder.member)
        own = own / (20 * folder.member.sum(axis=0))
        gap = max(abs(own - expected) / np.minimum(expected, 1 - expected))
        assert printed["tolerance"].items() >= {"asked": 0.2, "met": True}.items()
        assert printed["tolerance"]["gap"] == pytest.approx(gap)
    if method == "friends":
        assert printed["second_opinions"]["friends"]["metrics"] == printed["metrics"]
        assert printed["second_opinions"]["friends"]["exposure"] == printed["exposure"]["metrics"]
    assert printed["groups"] == dict(zip(folder.names, folder.member.sum(axis=0), strict=True))
    saved = folder.read("metrics").query("value != ''")
    assert dict(zip(saved["metric"], map(float, saved["value"]), strict=True)) == filled(
        printed["metrics"]
    )


def test_the_files_are_as_documented_and_their_lists_can_be_audited_again(tmp_path, capsys):
    arguments = "karate", "--sensitive", "club"
    trained, folder = run(capsys, tmp_path / "trained", *arguments, "--epochs", 20)
    headings = {
        "nodes": "id,group",
        "links": "source,target,split",
        "non_links": "source,target,split",
        "recommendations": "id,rank,recommended",
        "embeddings": ",".join(["id", *(f"z{column}" for column in range(16))]),
    }
    for name, heading in headings.items():
        assert (folder.path / f"{name}.csv").read_text().splitlines()[0] == heading
    assert {"report.html", "audit.fairegm"} < {path.name for path in folder.path.iterdir()}

    # Two clubs of 17: every way to fill a list of 10, with the chance of drawing it.
    mixes = np.array([[count, 10 - count] for count in range(11)])
    chances = [comb(17, a) * comb(17, b) / comb(34, 10) for a, b in mixes]
    imbalance = folder.divergence(mixes + 1e-7)
    assert trained["random"]["dp@10"] == pytest.approx(imbalance @ chances)
    assert trained["best_possible"]["dp@10"] == pytest.approx(imbalance.min())

    lists = folder.path / "recommendations.csv"
    again, folder = run(capsys, tmp_path / "again", *arguments, "--recommendations", lists)
    check(again, folder, "metrics", "", "uploaded")
    assert again["metrics"]["dp@10"] == trained["metrics"]["dp@10"]
    assert again["metrics"]["recall@10"] is None
