"""What a worker does with a task. Importing this loads PyTorch."""

import contextlib

from fairegm_core.audit import run_audit, warm_up
from fairegm_core.device import choose_device, device_label
from fairegm_core.errors import FairEGMError
from fairegm_core.kernels.threads import set_threads
from fairegm_core.progress import OnStep
from fairegm_core.runs.jobs import Task
from fairegm_core.runs.store import Store
from fairegm_core.settings import DEVICES


def prepare() -> dict[str, str]:
    """Loads compiled code, and gives the label of each device that this machine has."""
    warm_up()
    labels = {}
    for name in DEVICES:
        with contextlib.suppress(FairEGMError):
            labels[name] = device_label(choose_device(name))
    return labels


def do(store: Store, task: Task, threads: int, on_step: OnStep) -> None:
    set_threads(threads)
    if task.kind == "projection":
        _project(store, task)
    else:
        _train(store, task, on_step)


def _train(store: Store, task: Task, on_step: OnStep) -> None:
    record = store.record(task.run)
    if record is None:
        raise FairEGMError("The stored settings of this run are damaged or gone. Start it again.")
    audit = run_audit(
        store.graph(task.run),
        record.settings,
        device=record.device,
        on_step=on_step,
        cache=store.baselines(task.run),
    )
    if task.kind == "audit":
        store.save_audit(task.run, audit)
    # Last, because this is what marks the run as finished.
    store.save_record(task.run, record.finished_as(audit))


def _project(store: Store, task: Task) -> None:
    from fairegm_core.explain.projection import project

    points = project(store.audit(task.run), task.view, task.algorithm)
    store.projections(task.run)[task.projection_key] = {"points": points}
