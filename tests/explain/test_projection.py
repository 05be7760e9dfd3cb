from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from sklearn.manifold import trustworthiness
from sklearn.metrics import silhouette_score

from fairegm_core.common.errors import FairEGMError
from fairegm_core.pictures.maps.projection import ALGORITHMS, project, why_no_map
from fairegm_core.pictures.maps.rows import MAX_SHOWN, sample_note, shown_nodes, view_rows, views_of
from fairegm_core.report.charts.embeddings import embedding_chart, group_legend
from tests.factories import HOSTILE, make_audit, make_network, random_audit
from tests.modified import with_method, with_random, with_shift, with_weights


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_map_keeps_neighbours_and_follows_the_seed(algorithm):
    audit = random_audit()
    points = project(audit, "baseline", algorithm)
    assert points.shape == (60, 2)
    assert trustworthiness(audit.baseline.embeddings, points) > 0.8  # Unrelated points give 0.5.
    np.testing.assert_array_equal(points, project(random_audit(), "baseline", algorithm))


def test_another_seed_gives_another_umap():
    audit = random_audit()
    other = replace(audit, settings=replace(audit.settings, seed=1))
    assert not np.allclose(project(audit, "baseline", "umap"), project(other, "baseline", "umap"))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_five_tiny_values_in_one_column_are_mapped_and_equal_rows_share_a_point(algorithm):
    audit = with_shift(random_audit(20), np.arange(20)[:, None] % 5 * 1e-30)
    points = project(audit, "modification", algorithm)
    assert np.isfinite(points).all()
    assert len(np.unique(points, axis=0)) == 5
    np.testing.assert_array_equal(points[:5], points[5:10])


def test_what_cannot_be_mapped_is_refused_in_words():
    audit = with_shift(random_audit(), np.zeros((60, 80)))
    with pytest.raises(FairEGMError, match="5 different points, and here there would be 1"):
        project(audit, "modification", "tsne")
    unchanged = replace(with_weights(audit, {}), outcome=audit.baseline)
    assert "changed nothing" in why_no_map(unchanged, "modification")
    with pytest.raises(FairEGMError, match="no 'modification' to map"):
        project(random_audit(), "modification", "tsne")
    with pytest.raises(FairEGMError, match="tsne, umap"):
        project(audit, "baseline", "pca")


def test_only_the_views_that_exist_are_offered():
    audit = random_audit()
    assert views_of(with_random(audit, "few")) == ["modification", "baseline", "outcome"]
    assert views_of(with_method(audit, "base", None)) == ["baseline"]
    reranked = replace(
        with_method(audit, "rerank", None), outcome=replace(audit.outcome, embeddings=None)
    )
    assert views_of(reranked) == ["baseline"]
    assert views_of(make_audit(make_network([0, 1]), [[1], [0]], uploaded=True)) == []


def test_rows_from_factors_keep_the_distances_of_the_product():
    audit = with_random(random_audit(), "cfo")
    rows, shift = view_rows(audit, "modification"), audit.modification
    assert rows.shape == (60, 3)
    np.testing.assert_allclose(pdist(rows), pdist(shift.left @ shift.right), rtol=1e-4)


def test_wide_rows_are_cut_to_their_main_directions():
    random = np.random.default_rng(0)
    wide = random.normal(size=(60, 10)) @ random.normal(size=(10, 200))
    rows = view_rows(with_shift(random_audit(), wide), "modification")
    assert rows.shape == (60, 50)
    np.testing.assert_allclose(pdist(rows), pdist(wide), rtol=1e-3)


def test_a_sample_keeps_every_group():
    groups = np.repeat([0, 1, 2, 3, -1], [12_000, 6000, 40, 1, 5])
    network = make_network(groups)
    audit = make_audit(network, [[]] * network.size)
    nodes = shown_nodes(audit)
    kept = np.bincount(groups[nodes] + 1)
    assert MAX_SHOWN - 5 <= len(np.unique(nodes)) <= MAX_SHOWN
    assert (kept[0], kept[4]) == (5, 1)
    assert kept[3] >= 30
    assert kept[1] / kept[2] == pytest.approx(2, rel=0.05)
    np.testing.assert_array_equal(nodes, shown_nodes(replace(audit)))
    assert f"{len(nodes):,} of the 18,046 people" in sample_note(audit)
    assert sample_note(random_audit()) is None


def test_each_point_carries_its_own_node_and_names_stay_text():
    audit = random_audit(20, 5, group_names=HOSTILE, names=HOSTILE * 4)
    points = np.column_stack([np.arange(20.0), np.zeros(20)])
    traces = embedding_chart(audit, "baseline", "tsne", points).figure.data
    assert sorted(node for trace in traces for node in trace.customdata) == list(range(20))
    for trace in traces:
        assert list(trace.x) == list(trace.customdata)
        assert len(set(audit.network.groups[list(trace.customdata)])) == 1
        assert "<" not in trace.name + "".join(trace.text)
    assert "<script>" not in group_legend(audit.network)
    assert "&lt;script&gt;" in group_legend(audit.network)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_repaired_map_starts_from_the_baselines_and_can_be_played(algorithm):
    audit = with_random(random_audit(300, 5), "gfo")
    before = np.random.default_rng(0).normal(size=(300, 8))  # No layout suits it best.
    audit = replace(audit, baseline=replace(audit.baseline, embeddings=before))
    # Mirrored and a little shaken: the same model, which on its own would be laid out otherwise.
    shaken = -before[:, ::-1] + np.random.default_rng(1).normal(0, 0.05, before.shape)
    audit = replace(audit, outcome=replace(audit.outcome, embeddings=shaken))
    start = project(audit, "baseline", algorithm)
    points = project(audit, "outcome", algorithm, start)
    assert np.linalg.norm(points - start, axis=1).mean() < 0.6  # Unrelated maps give about 1.7.
    figure = embedding_chart(audit, "outcome", algorithm, points, start).figure
    for frame, places in zip(figure.frames, (start, points), strict=True):
        for trace, moved in zip(figure.data, frame.data, strict=True):
            np.testing.assert_array_equal(moved.x, places[list(trace.customdata), 0])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_start_neither_invents_a_move_nor_hides_one(algorithm):
    audit = with_random(random_audit(90), "gfo")
    start = project(audit, "baseline", algorithm)
    assert silhouette_score(start, audit.network.groups) > 0.4
    assert silhouette_score(project(audit, "outcome", algorithm), audit.network.groups) < 0.1
    unchanged = replace(audit, outcome=audit.baseline)
    np.testing.assert_array_equal(project(unchanged, "outcome", algorithm), start)
