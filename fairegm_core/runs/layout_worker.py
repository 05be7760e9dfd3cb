"""A process that lays out one network: it is sent {"links", "size"}, and replies {"points"}.

It loads no PyTorch, so a picture waits neither for the trainers to start nor in their queue.
"""

import os
import signal
import threading
from collections.abc import Iterator

import numpy as np

from fairegm_core.pictures.drawing.layout import lay_out
from fairegm_core.runs.processes import from_parent, send, to_parent


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Windows, Ctrl+C reaches children too.
    replies, messages = to_parent(), from_parent()
    if (order := next(messages, None)) is None:
        return
    threading.Thread(target=_end_with_parent, args=[messages], daemon=True).start()
    points = lay_out(np.array(order["links"], dtype=np.int32).reshape(-1, 2), order["size"])
    send(replies, {"points": points.tolist()})
    os._exit(0)


def _end_with_parent(messages: Iterator[object]) -> None:
    for _ in messages:
        pass
    os._exit(0)


if __name__ == "__main__":
    main()
