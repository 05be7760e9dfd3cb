"""A Problem as tensors on one device."""

from dataclasses import dataclass

import numpy as np
import torch
from scipy.sparse import csr_array
from torch_geometric.nn.conv.gcn_conv import gcn_norm

from fairegm_core.common.arrays import MISSING, Ints
from fairegm_core.kernels.engine import Engine
from fairegm_core.kernels.sparse import SparseMatrix, sparse_matrix
from fairegm_core.metrics.utility import both_directions
from fairegm_core.prepare.pairs import link_matrix
from fairegm_core.values.problem import Network, Problem
from fairegm_core.values.rates import learns_vectors
from fairegm_core.values.settings import Settings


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
    blocks: Ints
    """Each node's group, with the nodes that have none in one more block at the end."""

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


def make_task(problem: Problem, settings: Settings, engine: Engine) -> Task:
    network, features = problem.network, problem.features
    with_vectors = learns_vectors(len(problem.feature_names), settings)
    return Task(
        engine=engine,
        network=network,
        adjacency=sparse_matrix(_normalised_adjacency(network), engine.device),
        links=sparse_matrix(link_matrix(network.train, network.size), engine.device),
        features=None if features is None else sparse_matrix(features, engine.device),
        feature_names=() if with_vectors else problem.feature_names,
        signed_features=settings.published,
        published=settings.published,
        blocks=np.where(network.groups == MISSING, len(network.group_names), network.groups),
    )


def _normalised_adjacency(network: Network) -> "csr_array[np.float32]":
    pairs = torch.tensor(both_directions(network.train).T, dtype=torch.int64)
    pairs, weights = gcn_norm(pairs, num_nodes=network.size)
    rows, columns = pairs.numpy()
    return csr_array((weights.numpy(), (rows, columns)), shape=(network.size, network.size))
