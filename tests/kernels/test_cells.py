"""The inverted file against dense arithmetic."""

import subprocess
import sys

import numpy as np
import pytest

from fairegm_core.common.arrays import MISSING
from fairegm_core.kernels.cells import make_cells, search_cells

RANDOM = np.random.default_rng(0)
Z = RANDOM.normal(size=(300, 64)).astype(np.float32)
BLOCKS, DEPTHS = RANDOM.integers(3, size=300), np.array([5, 0, 8])


@pytest.mark.parametrize("probes", [1, 4, 1000])
def test_each_node_gets_the_best_of_each_block_in_its_nearest_cells(probes):
    cells = make_cells(Z)
    nearest = np.argsort(-Z @ cells.centres.T)
    assert np.array_equal(cells.home, nearest[:, 0])
    for node, row in enumerate(search_cells(Z, cells, BLOCKS, DEPTHS, probes)):
        ranked = np.argsort(-Z @ Z[node])
        ranked = ranked[np.isin(cells.home[ranked], nearest[node, :probes])]
        lists = ([*ranked[BLOCKS[ranked] == b], *[MISSING] * d][:d] for b, d in enumerate(DEPTHS))
        assert row.tolist() == [other for each in lists for other in each]


def test_nodes_that_all_coincide_share_one_cell():
    z = np.zeros_like(Z)
    assert (search_cells(z, make_cells(z), BLOCKS, DEPTHS, 1) != MISSING).all()


def test_the_search_loads_no_openmp_runtime_beside_pytorchs():
    script = (
        "import numpy as np, torch, threadpoolctl\n"
        "def runtimes():\n"
        "    found = threadpoolctl.threadpool_info()\n"
        "    return sorted(each['filepath'] for each in found if each['user_api'] == 'openmp')\n"
        "print(runtimes())\n"
        "from fairegm_core.kernels.nearest import make_cells, search_cells\n"
        "z = np.eye(64, dtype=np.float32)\n"
        "search_cells(z, make_cells(z), np.zeros(64, int), np.array([3]), 1)\n"
        "print(runtimes())\n"
    )
    before, after = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert after == before
