"""t-SNE and UMAP maps of an audit. They take seconds, so the dashboard leaves them to a worker."""

import warnings

import numpy as np
from scipy.linalg import orthogonal_procrustes
from threadpoolctl import threadpool_limits

from fairegm_core.common.arrays import Floats
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.memo import remembered
from fairegm_core.common.wording import listed
from fairegm_core.pictures.maps.rows import View, view_rows, views_of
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


def starts_from(audit: Audit, view: str) -> View | None:
    """The view whose map this one's begins as or is turned to, so that the two can be compared."""
    views = views_of(audit)
    has_both = "outcome" in views and "baseline" in views and not why_no_map(audit, "baseline")
    return "baseline" if view == "outcome" and has_both else None


def project(audit: Audit, view: str, algorithm: str, start: Floats | None = None) -> Floats:
    """(points, 2), for `shown_nodes(audit)`. The audit's seed fixes the result.

    `start` is the map that `starts_from` names, if that has been made already.
    """
    if algorithm not in ALGORITHMS:
        raise FairEGMError(f"There is no map {algorithm!r}. Choose from: {', '.join(ALGORITHMS)}.")
    if view not in (views := views_of(audit)):
        raise FairEGMError(f"This audit has no {view!r} to map. It has: {listed(views) or 'none'}.")
    if reason := why_no_map(audit, view):
        raise FairEGMError(reason)
    if earlier := starts_from(audit, view):
        start = project(audit, earlier, algorithm) if start is None else start
        if np.array_equal(view_rows(audit, view), view_rows(audit, earlier)):
            return start
    # Both algorithms would spread equal rows into a blob, and so show differences that are none.
    rows, firsts, copies = np.unique(
        view_rows(audit, view), axis=0, return_index=True, return_inverse=True
    )
    rows = rows - rows.mean(axis=0, dtype=np.float64)
    rows = (rows / np.abs(rows).max()).astype(np.float32)  # Tiny shifts would underflow.
    if rows.shape[1] == 1:
        rows = np.tile(rows, 2)  # Both start from two principal components.
    # A model that was trained afresh has nothing of the baseline's map to hold on to.
    is_new_model = audit.settings.schedule == "joint" or audit.modification is None
    lay_out = _tsne if algorithm == "tsne" else _umap
    with threadpool_limits(1):  # The order of a parallel sum would change the picture.
        points = lay_out(
            rows, audit.settings.seed, None if start is None or is_new_model else start[firsts]
        )
    points = _standard(points[copies])
    if start is not None:  # A map means the same when it is turned or mirrored.
        points = points @ orthogonal_procrustes(points, start)[0]
    return points.astype(np.float32)


def _standard(points: Floats) -> Floats:
    centred = points - points.mean(axis=0)
    return np.asarray(centred / (centred.std() or 1))


def _tsne(rows: Floats, seed: int, start: Floats | None) -> Floats:
    from sklearn.manifold import TSNE

    perplexity = min(PERPLEXITY, (len(rows) - 1) / 3)
    tsne = TSNE(perplexity=perplexity, max_iter=500, angle=0.8, random_state=seed)
    if start is not None:
        # At about a finished map's size, and without the early squeeze, which would reshuffle it.
        tsne.set_params(init=start * len(rows) ** 0.5 / 2, early_exaggeration=1)
    return np.asarray(tsne.fit_transform(rows))


def _umap(rows: Floats, seed: int, start: Floats | None) -> Floats:
    from sklearn.neighbors import NearestNeighbors

    from fairegm_core.pictures.maps.umap_import import import_umap

    count = min(UMAP_NEIGHBOURS, len(rows) - 1)
    # Exact neighbours are quick at this size, and spare compiling UMAP's approximate search.
    distances, neighbours = NearestNeighbors(n_neighbors=count).fit(rows).kneighbors(rows)
    umap = import_umap().UMAP(
        n_neighbors=count,
        precomputed_knn=(neighbours, distances.astype(np.float32)),
        init="pca" if start is None else start,
        learning_rate=1 if start is None else 0.1,  # Full steps would shake the start apart.
        n_epochs=200,
        compatibility_layout=True,
        random_state=seed,
        n_jobs=1,
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "precomputed_knn")  # That new points cannot be added.
        return np.asarray(umap.fit_transform(rows))
