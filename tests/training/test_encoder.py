import numpy as np
import pytest
import torch
from torch_geometric.nn import GCNConv

from fairegm_core.training.recommenders import encoder
from tests.training import dense
from tests.training.dense import REPAIRS, assert_close, clustered_graph, double, make_run


def random_weights(task):
    rng = np.random.default_rng(0)
    shapes = [weight.shape for weight in encoder.initial_weights(task, rng)]
    arrays = [rng.normal(scale=0.3, size=shape) for shape in shapes]
    return encoder.Weights(*(task.engine.tensor(array).requires_grad_() for array in arrays))


@pytest.mark.parametrize(
    ("features", "published"), [(40, False), (40, True), (5, False), (0, False)]
)
def test_encoder_matches_pytorch_geometric(engine, features, published):
    problem, run = make_run(clustered_graph(features=features), engine, published=published)
    weights, size = random_weights(run.task), problem.network.size
    inputs = [problem.features.toarray()] if features else []
    inputs += [np.eye(size)] if features < 32 else []
    x = torch.tensor(np.hstack(inputs), dtype=torch.float32)
    layers = GCNConv(x.shape[1], 32), GCNConv(32, 16)
    for layer, weight, bias in zip(layers, weights[::2], weights[1::2], strict=True):
        layer.lin.weight.data, layer.bias.data = weight.detach().cpu().T, bias.detach().cpu()
    pairs = dense.adjacency(problem.network).nonzero().T

    expected = layers[1](layers[0](2 * x - 1 if published else x, pairs).relu(), pairs)
    actual = encoder.encode(run.task, weights)
    assert_close(actual, expected)
    expected.square().sum().backward()
    actual.square().sum().backward()
    for layer, weight, bias in zip(layers, weights[::2], weights[1::2], strict=True):
        assert_close(weight.grad, layer.lin.weight.grad.T)
        assert_close(bias.grad, layer.bias.grad)


@pytest.mark.parametrize("method", ["gfo", "cfo", "few"])
def test_each_modification_matches_its_dense_formula(engine, method):
    problem, run = make_run(clustered_graph(), engine, method=method, c=3)
    task, weights, modification = (
        run.task,
        random_weights(run.task),
        REPAIRS[run.settings.method].random_start(run),
    )
    for parameter in modification.parameters:
        noise = np.random.default_rng(1).normal(scale=0.2, size=parameter.shape)
        parameter.add_(engine.tensor(noise)).requires_grad_()
    mixed = modification.mix(task, encoder.project(task, weights), weights.first)
    actual = encoder.finish(task, weights, mixed)

    (first, *rest), own = map(double, weights), [double(p) for p in modification.parameters]
    a, f = dense.normalised(problem.network), torch.tensor(problem.features.toarray()).double()
    if method == "few":
        named = modification.export(task)
        factors = torch.zeros_like(a)
        factors[named.targets, named.sources] = own[0]
        inputs = (a * factors) @ f
    else:
        inputs = a @ f + (own[0] if method == "gfo" else own[0] @ own[1])
    expected = dense.second_layer(problem.network, inputs @ first, *rest)

    assert_close(actual, expected)
    ours = torch.autograd.grad(actual.square().sum(), [*weights, *modification.parameters])
    theirs = torch.autograd.grad(expected.square().sum(), [first, *rest, *own])
    for gradient, reference in zip(ours, theirs, strict=True):
        assert_close(gradient, reference)
