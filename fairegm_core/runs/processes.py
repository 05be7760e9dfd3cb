"""Child processes that cannot outlive their parent.

The parent holds the child's standard input open. However the parent ends, the pipe closes, and
the child sees that.
"""

import json
import os
import subprocess
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any


def start_module(module: str, *, replies: bool) -> "subprocess.Popen[str]":
    # -P keeps the working folder off the import path, where a user's file could hide ours.
    environment = dict(os.environ)
    source = Path(__file__).resolve().parents[2]
    if source != Path(sysconfig.get_path("purelib")).resolve():
        paths = [str(source), os.environ.get("PYTHONPATH")]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if replies else None,
        env=environment,
        encoding="utf-8",
        start_new_session=True,  # Ctrl+C is for the parent, which then ends its children in order.
    )


def send(pipe: IO[str] | None, message: Mapping[str, Any]) -> None:
    assert pipe is not None
    pipe.write(json.dumps(message) + "\n")
    pipe.flush()


def receive(pipe: IO[str] | None) -> Iterator[dict[str, Any]]:
    """Ends when the other process does."""
    assert pipe is not None
    for line in pipe:
        if line.endswith("\n"):
            yield json.loads(line)


def from_parent() -> Iterator[dict[str, Any]]:
    # On Windows, loading a library hangs while another thread waits on descriptor 0.
    private = os.fdopen(os.dup(0), encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return receive(private)


def to_parent() -> IO[str]:
    """Standard output, kept for messages. Whatever a library prints goes to standard error."""
    private = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    return private
