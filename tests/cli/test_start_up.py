import subprocess
import sys
from pathlib import Path

SLOW_TO_IMPORT = {"torch_geometric", "torch._dynamo", "sklearn", "scipy.stats", "plotly"}


def test_a_small_audit_loads_no_library_that_it_does_not_use():
    script = (
        "import sys; from fairegm_core.cli.main import main\n"
        "assert main('audit karate --sensitive club --recommender ranker'.split()) == 0\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    loaded = set(done.stderr.split())
    assert done.returncode == 0 and "torch" in loaded and not SLOW_TO_IMPORT & loaded
