"""A stand-in for a GPU, as strict as the strictest: it mixes with no CPU tensor, has no float64,
and cannot be read by NumPy. Its tensors claim PyTorch's "meta" device, and hold their numbers on
the CPU."""

from contextlib import contextmanager
from importlib import import_module
from unittest.mock import patch

import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves, tree_map, tree_map_only

DEVICE = torch.device("meta")
CPU = torch.device("cpu")
aten = torch.ops.aten
INDEXING = (aten.index, aten.index_put, aten.index_put_, aten._index_put_impl_)


class OnDevice(torch.Tensor):
    __torch_function__ = torch._C._disabled_torch_function_impl

    @staticmethod
    def __new__(cls, numbers):
        if numbers.dtype == torch.float64:
            raise TypeError("The second device has no float64.")
        layout = {"strides": numbers.stride(), "storage_offset": numbers.storage_offset()}
        tensor = torch.Tensor._make_wrapper_subclass(
            cls, numbers.shape, dtype=numbers.dtype, device=DEVICE, **layout
        )
        tensor.numbers = numbers
        return tensor

    @classmethod
    def __torch_dispatch__(cls, *_):
        raise RuntimeError("Use this tensor inside `with second_device()`.")

    def __repr__(self):
        return f"OnDevice({self.numbers})"

    def tolist(self):
        return self.cpu().tolist()

    def new_tensor(self, data, dtype=None):
        return torch.tensor(data, dtype=dtype or self.dtype, device=DEVICE)


class _Emulation(TorchDispatchMode):
    def __init__(self, spoil):
        super().__init__()
        self.spoil = spoil
        self.operations = 0

    def __torch_dispatch__(self, operation, types, args=(), kwargs=None):
        kwargs = kwargs or {}
        given = [leaf for leaf in tree_leaves((args, kwargs)) if isinstance(leaf, OnDevice)]
        target = kwargs.get("device")
        if not given and target != DEVICE:
            return operation(*args, **kwargs)
        self.operations += 1
        _refuse_mixing(operation, args, kwargs)
        plain_args, plain_kwargs = tree_map_only(OnDevice, lambda t: t.numbers, (args, kwargs))
        if target is not None:
            plain_kwargs["device"] = CPU
        result = self.spoil(operation, plain_args, operation(*plain_args, **plain_kwargs))
        if target == CPU or (operation is aten.copy_.default and args[0].device == CPU):
            return result
        # An operation in place gives back the tensor that it was given.
        known = {id(tensor.numbers): tensor for tensor in given}

        def wrap(value):
            if not isinstance(value, torch.Tensor):
                return value
            return known[id(value)] if id(value) in known else OnDevice(value)

        return tree_map(wrap, result)


def _refuse_mixing(operation, args, kwargs):
    """As on a GPU, the CPU may supply a copy, a single number, or indices into the device."""
    if operation.overloadpacket in (aten._to_copy, aten.copy_):
        return
    if operation.overloadpacket in INDEXING and isinstance(args[0], OnDevice):
        args = (args[0], *args[2:])
    for leaf in tree_leaves((args, kwargs)):
        if isinstance(leaf, torch.Tensor) and not isinstance(leaf, OnDevice) and leaf.dim():
            raise RuntimeError(f"{operation} was given tensors on two devices.")


@contextmanager
def second_device(spoil=lambda operation, args, result: result):
    """Makes DEVICE work. `spoil` may change a result, as a faulty GPU would."""
    make = torch.tensor

    def tensor(data, *, device=None, requires_grad=False, **options):
        # PyTorch would drop the numbers of a meta tensor before we saw them.
        return make(data, **options).to(device or CPU).requires_grad_(requires_grad)

    with (
        patch.object(torch, "tensor", tensor),
        # It looks the device up in a list of real ones.
        patch.object(import_module("torch.optim.adam"), "_device_dtype_check_for_fused"),
        _Emulation(spoil) as emulation,
    ):
        yield emulation
