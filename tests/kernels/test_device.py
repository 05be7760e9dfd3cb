"""Choosing a device, where the GPU is the stand-in of second_device.py."""

import pytest
import torch
from torch.torch_version import TorchVersion

from fairegm_core.common.errors import FairEGMError
from fairegm_core.kernels import device, probe
from fairegm_core.kernels.device import check_size, choose_device, memory_errors
from fairegm_core.runs import work
from fairegm_core.samples.table import load_sample
from fairegm_core.training.audit import audit_graph
from fairegm_core.values.settings import Settings
from tests.kernels.second_device import CPU, DEVICE, aten, second_device


@pytest.fixture
def plug_in(monkeypatch):
    def plug(*kinds):
        monkeypatch.setattr(torch.cuda, "is_available", lambda: "cuda" in kinds)
        monkeypatch.setattr(torch.backends.mps, "is_available", lambda: "mps" in kinds)

    def forget():
        device.automatic_choice.cache_clear()
        device._fault.cache_clear()

    monkeypatch.setattr(device, "disagreement", lambda _: probe.disagreement(DEVICE))
    forget()
    yield plug
    forget()


def too_old(operation, args, result):
    raise RuntimeError("CUDA error: no kernel image is available for execution on the device\nMore")


def busy(operation, args, result):
    raise RuntimeError("CUDA error: device is busy\nCompile with TORCH_USE_CUDA_DSA")


def wrong_when_transposed(operation, args, result):
    return result * 1.1 if operation is aten.mm.default and args[0].stride(0) == 1 else result


def reads_past_a_long_sum(operation, args, result):
    if operation is not aten.mm.default or (length := len(args[1])) < 32767:
        return result
    left, right = args
    longer = left.as_strided((len(left), length + 1), left.stride())
    return longer @ right.as_strided((length + 1, right.shape[1]), right.stride())


def gives_nan(operation, args, result):
    return result * torch.nan if operation is aten.sigmoid.default else result


def rounds_otherwise(operation, args, result):
    return result * (1 + 1e-4) if operation is aten.mm.default else result


@pytest.mark.parametrize(
    ("fault", "why"),
    [
        (too_old, "does not support the model of NVIDIA GPU"),
        (busy, "failed a trial (CUDA error: device is busy)"),
        (wrong_when_transposed, "got a gradient of step 1"),
        (reads_past_a_long_sum, "got a long product wrong"),
        (gives_nan, "wrong"),
    ],
)
def test_a_faulty_gpu_gives_way_to_the_cpu_and_says_why(plug_in, caplog, fault, why):
    plug_in("cuda")
    with second_device(fault):
        assert choose_device() == choose_device() == CPU
    [warning] = caplog.messages
    labels = work.survey_devices()
    assert list(labels) == ["auto", "cpu"]
    with pytest.raises(FairEGMError, match="Choose the device cpu") as refusal:
        choose_device("cuda")
    assert why in warning and why in labels["auto"] and why in str(refusal.value)


def test_a_sound_gpu_is_taken(plug_in, caplog):
    plug_in("cuda", "mps")
    with second_device(rounds_otherwise):
        assert choose_device().type == choose_device("cuda").type == "cuda"
    assert not caplog.messages


@pytest.mark.parametrize(("version", "automatic"), [("2.13.0", "cpu"), ("2.14.1", "mps")])
def test_mps_is_automatic_only_where_its_fault_is_mended(plug_in, monkeypatch, version, automatic):
    plug_in("mps")
    monkeypatch.setattr(torch, "__version__", TorchVersion(version))
    with second_device():
        assert (choose_device().type, choose_device("mps").type) == (automatic, "mps")


def test_with_no_gpu_the_cpu_is_taken_without_a_word(plug_in, caplog):
    plug_in()
    assert (choose_device(), caplog.messages) == (CPU, [])
    assert work.survey_devices() == {"auto": "CPU", "cpu": "CPU"}
    with pytest.raises(FairEGMError, match=r"no cuda device.*auto, cpu"):
        choose_device("cuda")


def test_a_worker_and_a_run_on_the_cpu_do_not_look_for_a_gpu(plug_in, monkeypatch):
    monkeypatch.setattr(device, "_present", lambda kind: pytest.fail(f"looked for {kind}"))
    monkeypatch.setattr(torch.accelerator, "current_accelerator", lambda **_: torch.device("cuda"))
    monkeypatch.setattr(torch.accelerator, "current_stream", lambda *_: pytest.fail("woke the GPU"))
    work.prepare()
    audit = audit_graph(load_sample("karate"), Settings(sensitive="club", epochs=2), device="cpu")
    assert audit.device == "CPU"


def test_the_cpu_s_allocator_is_explained_whichever_device_trains():
    for training_on in (CPU, torch.device("mps")):
        with pytest.raises(FairEGMError, match="computer ran out"), memory_errors(training_on):
            torch.empty(2**60, dtype=torch.uint8)


@pytest.mark.parametrize(
    "error",
    [
        RuntimeError("MPS backend out of memory (MPS allocated: 8.50 GB)"),
        RuntimeError("Invalid buffer size: 14.90 GB"),
        torch.OutOfMemoryError("Tried to allocate 2 GiB"),
    ],
)
def test_a_full_gpu_is_explained(error):
    with pytest.raises(FairEGMError, match=r"MPS.*device cpu"), memory_errors(torch.device("mps")):
        raise error


def test_another_fault_is_not_blamed_on_memory():
    with pytest.raises(RuntimeError, match="size"), memory_errors(CPU):
        torch.ones(2) @ torch.ones(3)


def test_an_apple_gpu_refuses_sums_that_it_can_get_wrong():
    check_size(torch.device("mps"), 32_766)
    check_size(torch.device("cuda"), 32_767)
    with pytest.raises(FairEGMError, match="Choose the device cpu"):
        check_size(torch.device("mps"), 32_767)
