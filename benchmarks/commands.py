"""Timing a whole command, as its user would."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

AUDIT = ("-m", "fairegm_core", "audit")


@dataclass(frozen=True)
class Timed:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str


def timed(*arguments: object) -> Timed:
    """Runs Python with these arguments."""
    started, peak, cpu = time.perf_counter(), 0, 0.0
    command = [sys.executable, *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        while True:
            with suppress(subprocess.TimeoutExpired):
                peak, cpu = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
                output = process.communicate(timeout=0.02)[0]
                break
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed.")
    return Timed(time.perf_counter() - started, cpu, peak, output)
