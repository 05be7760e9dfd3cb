import os
from pathlib import Path

import pytest

# Two test processes share the cores, on which OpenMP's idle threads would spin.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keeps every test away from the user's own store."""
    folder = tmp_path / "fairegm-home"
    monkeypatch.setenv("FAIREGM_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def public_graphs():
    """A folder of other people's graph files, one upload to a subfolder, with expected.csv."""
    folder = os.environ.get("FAIREGM_TEST_GRAPHS")
    if not folder:
        pytest.skip("set FAIREGM_TEST_GRAPHS to a folder of public graph files")
    return Path(folder)


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time, and both test processes must give a test the same name."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Browser tests share one server, so they go to one process. The rest run beside them."""
    for item in items:
        if item.get_closest_marker("browser"):
            item.add_marker(pytest.mark.xdist_group("browser"))
