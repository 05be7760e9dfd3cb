"""Which processor trains."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch

from fairegm_core.common.errors import FairEGMError
from fairegm_core.values.settings import DEVICES


def choose_device(name: str = "auto") -> torch.device:
    """CUDA if present, else Apple's MPS, else the CPU; or the one named."""
    present = {
        "cuda": torch.cuda.is_available(),
        "mps": torch.backends.mps.is_available(),
        "cpu": True,
    }
    usable = [kind for kind, found in present.items() if found]
    if name not in DEVICES:
        raise FairEGMError(f"There is no device {name!r}. Choose from: {', '.join(DEVICES)}.")
    if name not in ("auto", *usable):
        raise FairEGMError(
            f"PyTorch finds no {name} device on this computer. "
            f"Choose from: auto, {', '.join(usable)}."
        )
    return torch.device(usable[0] if name == "auto" else name)


def device_label(device: torch.device) -> str:
    if device.type == "cuda":
        return f"GPU ({torch.cuda.get_device_name(device)})"
    return "Apple GPU (MPS)" if device.type == "mps" else "CPU"


@contextmanager
def memory_errors(device: torch.device) -> Iterator[None]:
    try:
        yield
    except (MemoryError, torch.OutOfMemoryError) as error:
        raise FairEGMError(
            f"The {device_label(device)} ran out of memory. Close other programs, or try "
            "CFO on the targeted schedule, on the CPU."
        ) from error
