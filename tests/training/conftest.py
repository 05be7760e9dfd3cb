import pytest

from tests.training.dense import ENGINES


@pytest.fixture(params=["tuned", "plain", "cuda", "mps"])
def engine(request):
    if request.param not in ENGINES:
        pytest.skip(f"this computer has no {request.param} device")
    return ENGINES[request.param]
