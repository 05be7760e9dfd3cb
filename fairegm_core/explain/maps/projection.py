"""t-SNE and UMAP maps of an audit. They take seconds, so the dashboard leaves them to a worker."""

import warnings

import numpy as np
from threadpoolctl import threadpool_limits

from fairegm_core.common.arrays import Floats
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.common.wording import listed
from fairegm_core.explain.maps.rows import View, view_rows, views_of
from fairegm_core.values.result import Audit

ALGORITHMS = {"tsne": "t-SNE", "umap": "UMAP"}
FEWEST_POINTS = 5
PERPLEXITY = 30
UMAP_NEIGHBOURS = 15


@remembered
def why_no_map(audit: Audit, view: View) -> str | None:
    rows = view_rows(audit, view)
    before, after = audit.baseline.embeddings, audit.outcome.embeddings
    if view == "modification" and before is not None and (before == after).all():
        return "The repair changed nothing, so there is nothing to map."
    distinct = len({row.tobytes() for row in rows + 0.0})  # Adding 0 makes -0 equal to 0.
    if distinct < FEWEST_POINTS:
        return f"A map needs {FEWEST_POINTS} different points, and here there would be {distinct}."
    return None


def project(audit: Audit, view: str, algorithm: str) -> Floats:
    """(points, 2), for `shown_nodes(audit)`. The audit's seed fixes the result."""
    if algorithm not in ALGORITHMS:
        raise FairEGMError(f"There is no map {algorithm!r}. Choose from: {', '.join(ALGORITHMS)}.")
    if view not in (views := views_of(audit)):
        raise FairEGMError(f"This audit has no {view!r} to map. It has: {listed(views) or 'none'}.")
    if reason := why_no_map(audit, view):
        raise FairEGMError(reason)
    # Both algorithms would spread equal rows into a blob, and so show differences that are none.
    rows, copies = np.unique(view_rows(audit, view), axis=0, return_inverse=True)
    rows = rows - rows.mean(axis=0, dtype=np.float64)
    rows = (rows / np.abs(rows).max()).astype(np.float32)  # Tiny shifts would underflow.
    if rows.shape[1] == 1:
        rows = np.tile(rows, 2)  # Both start from two principal components.
    lay_out = _tsne if algorithm == "tsne" else _umap
    with threadpool_limits(1):  # The order of a parallel sum would change the picture.
        return lay_out(rows, audit.settings.seed)[copies].astype(np.float32)


def _tsne(rows: Floats, seed: int) -> Floats:
    from sklearn.manifold import TSNE

    perplexity = min(PERPLEXITY, (len(rows) - 1) / 3)
    tsne = TSNE(perplexity=perplexity, max_iter=500, angle=0.8, random_state=seed)
    return np.asarray(tsne.fit_transform(rows))


def _umap(rows: Floats, seed: int) -> Floats:
    from sklearn.neighbors import NearestNeighbors

    from fairegm_core.explain.maps.umap_import import import_umap

    count = min(UMAP_NEIGHBOURS, len(rows) - 1)
    # Exact neighbours are quick at this size, and spare compiling UMAP's approximate search.
    distances, neighbours = NearestNeighbors(n_neighbors=count).fit(rows).kneighbors(rows)
    umap = import_umap().UMAP(
        n_neighbors=count,
        precomputed_knn=(neighbours, distances.astype(np.float32)),
        init="pca",
        n_epochs=200,
        compatibility_layout=True,
        random_state=seed,
        n_jobs=1,
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "precomputed_knn")  # That new points cannot be added.
        return np.asarray(umap.fit_transform(rows))
