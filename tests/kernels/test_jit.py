"""In a process of its own, since Numba reads its settings and starts its threads only once."""

import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import numba, numpy as np
from fairegm_core.pictures.maps.umap_import import import_umap
from fairegm_core.kernels.jit import compiled

def double(number):
    return 2 * number

try:
    numba.njit(cache=True)(double)
except RuntimeError:
    print("no cache")
import fairegm_core.kernels.tuned
print(compiled(double)(21), import_umap().UMAP.__name__)
numba.get_num_threads()
print(numba.threading_layer())
"""


def test_kernels_and_umap_load_with_no_cache_folder_and_without_openmp(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name} | {
        "PYTHONPATH": str(Path(__file__).parents[2]),
        # Permissions do not stop root, so Numba is left one folder, which cannot be made.
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": str(script / "cache"),
    }
    printed = subprocess.check_output([sys.executable, script], env=environment, text=True)
    assert printed.splitlines() == ["no cache", "42 UMAP", "workqueue"]
