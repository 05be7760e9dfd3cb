"""A worker process: does one request at a time, and stays warm in between.

It is sent {"survey"} first, and replies {"devices"} once it is ready: none unless asked to survey.
Then it is sent {"request", "store", "threads"} and {"stop"}. It replies to each request with any
number of {"step"} and {"status"}, and then {"error"}, which is null if all went well.
"""

import os
import signal
import threading
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.status import listening
from fairegm_core.runs.faults import explain_failure
from fairegm_core.runs.jobs import Request
from fairegm_core.runs.processes import from_parent, send, to_parent
from fairegm_core.store.store import Store
from fairegm_core.values.progress import Step

Order = tuple[dict[str, Any], threading.Event]


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # On Windows, Ctrl+C reaches children too.
    replies = to_parent()
    orders: SimpleQueue[Order] = SimpleQueue()
    # Listening starts before the slow imports, so that even they end with the parent.
    threading.Thread(target=_listen, args=(from_parent(), orders), daemon=True).start()
    from fairegm_core.runs import work

    work.prepare()
    greeting, _ = orders.get()
    _reply(replies, {"devices": work.survey_devices() if greeting["survey"] else {}})
    while True:
        order, stop = orders.get()

        def tell(news: Step | str, stop: threading.Event = stop) -> None:
            if stop.is_set():
                raise FairEGMError("Stopped.")
            _reply(replies, {"status": news} if isinstance(news, str) else {"step": asdict(news)})

        try:
            store, request = Store(Path(order["store"])), Request(**order["request"])
            with listening(tell):
                work.do(store, request, order["threads"], tell)
        except Exception as error:
            _reply(replies, {"error": explain_failure(error)})
        else:
            _reply(replies, {"error": None})


def _listen(messages: Iterator[dict[str, Any]], orders: "SimpleQueue[Order]") -> None:
    stop = threading.Event()
    for message in messages:
        if "stop" in message:
            stop.set()
        else:
            stop = threading.Event()
            orders.put((message, stop))
    os._exit(0)


def _reply(replies: IO[str], message: dict[str, Any]) -> None:
    try:
        send(replies, message)
    except OSError:
        os._exit(0)


if __name__ == "__main__":
    main()
