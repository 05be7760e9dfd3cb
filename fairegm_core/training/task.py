"""A Problem as tensors on one device."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import torch
from scipy.sparse import csr_array
from torch import Tensor

from fairegm_core.common.arrays import MISSING, Bools, Ints
from fairegm_core.kernels.engine import Engine
from fairegm_core.kernels.nearest import ApproximateSearch, Search
from fairegm_core.kernels.sparse import Pattern, SparseMatrix, sparse_matrix
from fairegm_core.prepare.pairs import adjacency, link_matrix
from fairegm_core.values.problem import Network, Problem
from fairegm_core.values.rates import is_approximate, learns_vectors
from fairegm_core.values.settings import Settings
from fairegm_core.values.vectors import Vectors


@dataclass(frozen=True, eq=False, kw_only=True)
class Task:
    engine: Engine
    network: Network
    adjacency: SparseMatrix
    """Â: the training links and self-loops, normalised symmetrically."""
    links: SparseMatrix
    """Each training link once."""
    features: SparseMatrix | None
    feature_names: tuple[str, ...]
    """The columns of W_f. Empty where nodes have learned vectors: W_f then adds to F W1."""
    signed_features: bool
    """Map the features to 2F − 1, as the paper's program does."""
    published: bool
    """In L_D and in the lists, follow the paper's program where it differs from its text."""
    approximate: bool
    """Too large to visit every pair: the search is approximate, and L_R and L_D are estimated."""
    blocks: Ints
    """Each node's group, with the nodes that have none in one more block at the end."""
    unwanted: Pattern | None = None
    """What no list may hold, where that is more than its owner and their links."""
    vectors: Vectors | None = None

    @cached_property
    def present(self) -> Bools | None:
        """(2, nodes): who has a vector as a viewer, and who as a candidate. None is everyone."""
        if self.vectors is None:
            return None
        return np.stack([self.vectors.viewers.any(axis=1), self.vectors.offered.any(axis=1)])

    @property
    def size(self) -> int:
        return self.network.size

    @property
    def feature_count(self) -> int:
        return 0 if self.features is None else self.features.transposed.height

    @property
    def has_vectors(self) -> bool:
        return not self.feature_names

    @property
    def block_count(self) -> int:
        return len(self.network.group_names) + 1

    def search(self, blocks: Ints, depths: Ints, banned: Pattern | None = None) -> Search:
        """By default it leaves out the node itself and its training links."""
        kind = ApproximateSearch if self.approximate else Search
        return kind(
            self.engine,
            blocks,
            depths,
            banned or self.unwanted or self.adjacency.pattern,
            self.present,
        )


def make_task(problem: Problem, settings: Settings, engine: Engine) -> Task:
    network, features = problem.network, problem.features
    with_vectors = learns_vectors(len(problem.feature_names), settings)
    if features is not None and settings.recommender == "ranker":
        features = _by_rarity(features)
    return Task(
        engine=engine,
        network=network,
        adjacency=normalised_adjacency(network.train, network.size, engine.device),
        links=sparse_matrix(link_matrix(network.train, network.size), engine.device),
        features=None if features is None else sparse_matrix(features, engine.device),
        feature_names=() if with_vectors else problem.feature_names,
        signed_features=settings.published,
        published=settings.published,
        approximate=is_approximate(network.size, settings),
        blocks=np.where(network.groups == MISSING, len(network.group_names), network.groups),
        vectors=problem.vectors,
    )


def normalised_adjacency(links: Ints, size: int, device: torch.device) -> SparseMatrix:
    matrix = sparse_matrix(adjacency(links, size, self_loops=True), device)
    return normalised(matrix, matrix.values)[0]


def normalised(matrix: SparseMatrix, kept: Tensor) -> tuple[SparseMatrix, Tensor]:
    """Â and the degrees, from the entries of a symmetric matrix where `kept` is 1."""
    rows, columns = matrix.pattern.rows, matrix.pattern.columns
    degrees = kept.new_zeros(matrix.pattern.height).index_add_(0, rows, kept)
    scale = degrees.pow(-0.5)
    values = scale.index_select(0, rows) * kept * scale.index_select(0, columns)
    return replace(matrix, values=values, transposed_values=values), degrees


def _by_rarity(features: "csr_array[np.float32]") -> "csr_array[np.float32]":
    """TF-IDF: a feature that few nodes have says more, and each node's row has length 1."""
    holders = np.bincount(features.indices, minlength=features.shape[1])
    weighted = csr_array(features * np.log1p(features.shape[0] / np.maximum(holders, 1)))
    lengths = np.sqrt(weighted.power(2).sum(axis=1))
    weighted.data /= np.maximum(lengths, 1e-30).repeat(np.diff(weighted.indptr))
    return weighted.astype(np.float32)
