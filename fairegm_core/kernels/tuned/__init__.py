"""The kernels compiled for the CPU. `engine.Kernels` says what each one returns."""

from fairegm_core.kernels.tuned.dense import adam_step, dense_product, transposed_product
from fairegm_core.kernels.tuned.lists import list_terms
from fairegm_core.kernels.tuned.mass import group_mass
from fairegm_core.kernels.tuned.products import entry_dots, multiply
from fairegm_core.kernels.tuned.search import best_by_block
from fairegm_core.kernels.tuned.softplus import softplus_pairs

__all__ = [
    "adam_step",
    "best_by_block",
    "dense_product",
    "entry_dots",
    "group_mass",
    "list_terms",
    "multiply",
    "softplus_pairs",
    "transposed_product",
]
