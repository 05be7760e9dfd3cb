"""Which processor trains."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import torch

from fairegm_core.common.errors import FairEGMError
from fairegm_core.kernels.probe import disagreement
from fairegm_core.values.settings import DEVICES

GPUS = {"cuda": "NVIDIA GPU", "mps": "Apple GPU"}
MPS_TRUSTED_FROM = "2.14"
"""Before this PyTorch, MPS's wrong sums depend on what else is in memory, so that no probe can
rule them out (pytorch/pytorch#193487)."""
# These allocators raise a plain RuntimeError.
_CPU_IS_FULL = ("DefaultCPUAllocator", "std::bad_alloc", "bad allocation")
_GPU_IS_FULL = ("out of memory", "Invalid buffer size", "ALLOC_FAILED")


def choose_device(name: str = "auto") -> torch.device:
    """The one named, or else the first GPU that can be trusted, or else the CPU."""
    if name not in DEVICES:
        raise FairEGMError(f"There is no device {name!r}. Choose from: {', '.join(DEVICES)}.")
    if name == "auto":
        return torch.device(automatic_choice()[0])
    if name in GPUS and not _present(name):
        others = ", ".join(["auto", *filter(_present, GPUS), "cpu"])
        raise FairEGMError(
            f"PyTorch finds no {name} device on this computer. Choose from: {others}."
        )
    if name in GPUS and (fault := _fault(name)):
        raise FairEGMError(f"Nothing was trained, because {fault}. Choose the device cpu.")
    return torch.device(name)


@cache
def automatic_choice() -> tuple[str, str | None]:
    """The kind of device, and if that is the CPU in spite of a GPU, why."""
    reason = None
    for kind in filter(_present, GPUS):
        if kind == "mps" and torch.__version__ < MPS_TRUSTED_FROM:
            reason = "this version of PyTorch can give wrong sums on an Apple GPU"
        elif (reason := _fault(kind)) is None:
            return kind, None
    if reason:
        logging.getLogger("fairegm").warning("Training on the CPU, because %s.", reason)
    return "cpu", reason


def _present(kind: str) -> bool:
    """This only counts devices: a card may be too old for the build, busy or broken."""
    return torch.cuda.is_available() if kind == "cuda" else torch.backends.mps.is_available()


@cache
def _fault(kind: str) -> str | None:
    try:
        wrong = disagreement(torch.device(kind))
    except Exception as error:  # A driver can raise nearly anything.
        said = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        if "no kernel image" in said:
            return f"this build of PyTorch does not support the model of {GPUS[kind]}"
        return f"the {GPUS[kind]} failed a trial ({said})"
    return wrong and f"in a trial, the {GPUS[kind]} got {wrong} wrong"


def device_label(device: torch.device) -> str:
    if device.type == "cuda":
        return f"GPU ({torch.cuda.get_device_name(device)})"
    return "Apple GPU (MPS)" if device.type == "mps" else "CPU"


@contextmanager
def memory_errors(device: torch.device) -> Iterator[None]:
    try:
        yield
    except (MemoryError, RuntimeError) as error:
        if isinstance(error, MemoryError) or any(sign in str(error) for sign in _CPU_IS_FULL):
            full, advice = "computer", "a smaller graph"
        elif isinstance(error, torch.OutOfMemoryError) or any(
            sign in str(error) for sign in _GPU_IS_FULL
        ):
            full, advice = device_label(device), "the device cpu"
        else:
            raise
        raise FairEGMError(
            f"The {full} ran out of memory. Close other programs, or try the targeted schedule "
            f"or {advice}."
        ) from error


def check_size(device: torch.device, terms: int) -> None:
    """`terms` is the length of the longest sum in a matrix product."""
    if device.type == "mps" and terms >= 32_767:
        raise FairEGMError(
            "An Apple GPU can give wrong sums on a graph this large. Choose the device cpu."
        )
