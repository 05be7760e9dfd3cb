"""The kernels for GFO's W_f, on shapes that leave every kind of remainder."""

import numpy as np
import pytest
import torch

from tests.training.dense import assert_close

pytestmark = pytest.mark.parametrize(
    ("rows", "features", "active"), [(3, 5, 1.0), (64, 128, 0.5), (150, 211, 0.15), (41, 70, 0.01)]
)


def arrays(rows, features, active):
    rng = np.random.default_rng(0)
    slopes = rng.normal(size=(3, rows, 32)) * (rng.random((3, rows, 32)) < active)
    return rng.normal(size=(rows, features)), rng.normal(size=(features, 32)), slopes


def test_both_products_match_numpy(engine, rows, features, active):
    w_f, first, (slope, *_) = arrays(rows, features, active)
    ours = engine.tensor(w_f)
    assert_close(engine.kernels.dense_product(ours, engine.tensor(first)), w_f @ first)
    assert_close(engine.kernels.transposed_product(ours, engine.tensor(slope)), w_f.T @ slope)


def test_steps_match_pytorch_s_adam(engine, rows, features, active):
    w_f, first, slopes = arrays(rows, features, active)
    ours, theirs = engine.tensor(w_f), torch.tensor(w_f)
    moments, optimiser = ours.new_zeros(2, *w_f.shape), torch.optim.Adam([theirs], 0.1, eps=1e-7)
    for step, slope in enumerate(slopes, 1):
        product = engine.kernels.adam_step(
            ours, moments, engine.tensor(slope), engine.tensor(first), 0.1, step
        )
        theirs.grad = torch.tensor(slope @ first.T)
        optimiser.step()
        assert_close(ours, theirs)
        assert_close(product, theirs.numpy() @ first)
