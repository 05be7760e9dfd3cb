"""What to tell the user when a run does not finish."""

import logging
import os

from fairegm_core.common.errors import FairEGMError

WORKER_DIED = (
    "The process that was doing this ended unexpectedly, most often because memory ran out. "
    "Finished audits are unharmed. Close other programs and try again."
)


def worker_did_not_start(*, windows: bool = os.name == "nt") -> str:
    runtime = (
        "If it mentions a DLL, install Microsoft's Visual C++ Redistributable from "
        "https://aka.ms/vs/17/release/vc_redist.x64.exe and try again. "
    )
    return (
        "The process that trains could not start. The window that FairEGM was started from says "
        f"why. {runtime * windows}Installing FairEGM again may mend it."
    )


def explain_failure(error: Exception) -> str:
    if isinstance(error, FairEGMError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Memory ran out. Close other programs, or use a smaller graph, and try again."
    # Its own message may hold paths or other people's data, so that goes to the log alone.
    logging.getLogger("fairegm").error("Unexpected fault", exc_info=error)
    return (
        f"FairEGM met a fault of its own ({type(error).__name__}). Finished audits are unharmed. "
        "The window that FairEGM was started from has the details."
    )
