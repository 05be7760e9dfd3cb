"""Warm worker processes, fed from one bounded queue. One thread here minds each worker."""

import contextlib
import math
import os
import subprocess
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from typing import Any

from fairegm_core.common.errors import FairEGMError
from fairegm_core.runs.faults import WORKER_DIED, worker_did_not_start
from fairegm_core.runs.jobs import Job, Request, Turns
from fairegm_core.runs.processes import receive, send, start_module
from fairegm_core.store.store import Store
from fairegm_core.values.progress import Step

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
DEFAULT_WORKERS = min(max(CORES // 2, 2), 4)
"""At least two, so that a picture need not wait for a long run."""
MAX_WAITING = 1000
MAX_WAITING_EACH = 220
SWEEPS_MAY_FILL = 0.9
"""Of either limit. The rest is kept for single runs."""
STOP_GRACE_SECONDS = 3.0
"""A worker stops at the end of an epoch. One that takes longer than this is killed."""
UNSURVEYED = {"auto": "a graphics card if one works", "cpu": "CPU"}


class Pool:
    def __init__(self, store: Store, workers: int = DEFAULT_WORKERS) -> None:
        self.store = store
        self.devices: Mapping[str, str] = {}
        """The label of each usable device. Empty until the first worker is ready."""
        self._most_workers = workers
        # Where visitors share the workers, one is left for whoever comes next.
        self._most_each = max(workers - 1, 1) if store.allowance else math.inf
        self._changed = threading.Condition()
        self._turns = Turns()
        self._jobs: dict[Request, Job] = {}  # Those under way, and those that failed.
        self._running: dict[Job, subprocess.Popen[str]] = {}
        self._workers: dict[subprocess.Popen[str], threading.Thread] = {}
        self._closed = False

    def warm_up(self) -> None:
        """Starts a worker, and has it find out which devices there are to choose from."""
        with self._changed:
            if not self._workers:
                self._add_worker(survey=True)

    def check_room(self, visitor: str, jobs: int, *, in_sweep: bool) -> None:
        if refusal := self.store.no_space(visitor):
            raise FairEGMError(refusal)
        share = SWEEPS_MAY_FILL if in_sweep else 1
        with self._changed:
            waiting = len(self._turns.waiting)
            own = sum(visitor in job.visitors for job in self._turns.waiting)
        if own + jobs > MAX_WAITING_EACH * share:
            raise FairEGMError(
                f"At most {MAX_WAITING_EACH * share:.0f} of your runs can wait at once, and this "
                f"would make {own + jobs}. Ask for fewer, or let some finish."
            )
        if waiting + jobs > MAX_WAITING * share:
            raise FairEGMError("The server's queue is full. Try again in a few minutes.")

    def submit(
        self, visitor: str, request: Request, *, baseline: str | None = None, in_sweep: bool = False
    ) -> Job:
        """Joins the job that is already doing this request, if there is one."""
        with self._changed:
            job = self._jobs.get(request)
            if job is None or not job.active:
                job = self._jobs[request] = Job(request, [], in_sweep, baseline)
                self._turns.waiting.append(job)
            if visitor not in job.visitors:
                job.visitors.append(visitor)
            job.in_sweep &= in_sweep
            self._staff()
            self._changed.notify_all()
            return job

    def job(self, visitor: str, request: Request) -> Job | None:
        """The visitor's job, if it is under way or has failed."""
        with self._changed:
            job = self._jobs.get(request)
            return job if job and visitor in job.visitors else None

    def is_busy(self, visitor: str) -> bool:
        """With others' work, or with a sweep. Work that nobody asked for should then not start."""
        with self._changed:
            active = (job for job in self._jobs.values() if job.active)
            return any(job.in_sweep or visitor not in job.visitors for job in active)

    def place(self, jobs: list[Job]) -> int | None:
        """Of the first of these in the queue, where 1 is next. None if none is waiting."""
        with self._changed:
            queue = self._turns.in_order()
        return next((place for place, job in enumerate(queue, 1) if job in jobs), None)

    def stop(self, visitor: str, request: Request) -> None:
        """The work goes on if someone else waits for it too."""
        with self._changed:
            job = self.job(visitor, request)
            if job is None:
                return
            job.visitors.remove(visitor)
            if job.visitors:
                return
            del self._jobs[request]
            if job.state == "waiting":
                self._turns.waiting.remove(job)
            elif job.state == "running":
                self._interrupt(job)
            job.state = "stopped"
            self._changed.notify_all()

    def stop_all(self, visitor: str) -> None:
        with self._changed:
            for request in list(self._jobs):
                self.stop(visitor, request)

    def as_finished(self, jobs: list[Job]) -> Iterator[Job]:
        left = list(jobs)
        while left:
            with self._changed:
                # With a time limit, because Windows cannot interrupt a wait that has none.
                self._changed.wait_for(lambda: any(not job.active for job in left), timeout=1)
            for job in [job for job in left if not job.active]:
                left.remove(job)
                yield job

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for job in [*self._turns.waiting, *self._running]:
                job.state = "stopped"
            workers = dict(self._workers)
            self._changed.notify_all()
        for process, thread in workers.items():
            process.kill()
            thread.join()

    def _staff(self) -> None:
        # A stopped job's worker is free again long before a new one would be ready.
        running = sum(job.active for job in self._running)
        wanted = min(running + len(self._turns.waiting), self._most_workers)
        while len(self._workers) < wanted and not self._closed:
            self._add_worker()

    def _add_worker(self, *, survey: bool = False) -> None:
        process = start_module("fairegm_core.runs.worker", replies=True)
        minder = threading.Thread(target=self._mind, args=[process, survey], daemon=True)
        self._workers[process] = minder
        minder.start()

    def _mind(self, process: "subprocess.Popen[str]", survey: bool) -> None:
        _tell(process, {"survey": survey})
        replies = receive(process.stdout)
        ready = next(replies, None)
        if ready:
            with self._changed:
                self.devices = ready["devices"] or self.devices or UNSURVEYED
            while (job := self._hand_over(process)) and self._do(job, replies):
                pass
        process.kill()
        with contextlib.suppress(OSError), process:  # Closes its pipes, and waits for it.
            pass
        with self._changed:
            del self._workers[process]
            if ready or survey:  # A driver that ends the survey must not end training on the CPU.
                self._staff()
            elif not self._workers:
                while self._turns.waiting:
                    self._end(self._turns.waiting.pop(), worker_did_not_start())

    def _hand_over(self, process: "subprocess.Popen[str]") -> Job | None:
        """Waits for a job. None if the pool has closed, or the worker has died while idle."""
        with self._changed:
            while not self._closed and process.poll() is None:
                if job := self._turns.next_beside(list(self._running), self._most_each):
                    self._turns.take(job)
                    job.state = "running"
                    self._running[job] = process
                    return job
                self._changed.wait()
            return None

    def _do(self, job: Job, replies: Iterator[dict[str, Any]]) -> bool:
        """Says whether the worker lived to the end of the job."""
        # Again, as the earlier runs of a sweep may have filled the space that it began with.
        refusals = [self.store.no_space(visitor) for visitor in list(job.visitors)]
        with self._changed:
            if not job.active or (refusals and all(refusals)):
                self._end(job, next(iter(refusals), None))
                return True
            busy = min(len(self._running) + len(self._turns.waiting), len(self._workers))
            order = {"request": asdict(job.request), "store": str(self.store.root)}
            _tell(self._running[job], {**order, "threads": max(CORES // busy, 1)})
        if (allowance := self.store.allowance) is None:
            return self._follow(job, replies)
        limit = _after(60 * allowance.minutes, lambda: self._cut_short(job, allowance.too_long()))
        lived = self._follow(job, replies)
        limit.cancel()
        return lived

    def _follow(self, job: Job, replies: Iterator[dict[str, Any]]) -> bool:
        for reply in replies:
            if "error" in reply:
                self._end(job, reply["error"])
                return True
            job.status = reply.get("status")
            if job.status:
                continue
            step = Step(**reply["step"])
            job.steps.append(step)
            if job.baseline and step.phase == "method":
                with self._changed:
                    job.baseline = None
                    self._changed.notify_all()
        self._end(job, WORKER_DIED)
        return False

    def _end(self, job: Job, error: str | None) -> None:
        with self._changed:
            self._running.pop(job, None)
            if job.active:
                error = error and (job.overdue or error)
                job.state, job.error, job.steps = "failed" if error else "done", error, []
                if not error:
                    del self._jobs[job.request]
            self._changed.notify_all()

    def _cut_short(self, job: Job, why: str) -> None:
        """If the job finishes before it heeds this, its result is kept."""
        with self._changed:
            if job in self._running:
                job.overdue = why
                self._interrupt(job)

    def _interrupt(self, job: Job) -> None:
        _tell(self._running[job], {"stop": True})
        _after(STOP_GRACE_SECONDS, lambda: self._kill_if_running(job))

    def _kill_if_running(self, job: Job) -> None:
        with self._changed:
            if process := self._running.get(job):
                process.kill()


def _after(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), action)
    timer.daemon = True
    timer.start()
    return timer


def _tell(process: "subprocess.Popen[str]", message: Mapping[str, Any]) -> None:
    with contextlib.suppress(OSError):  # If it has died, the end of its replies will say so.
        send(process.stdin, message)
