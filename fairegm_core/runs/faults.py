"""What to tell the user when a run does not finish."""

import logging

from fairegm_core.common.errors import FairEGMError

WORKER_DIED = (
    "The process that was doing this ended unexpectedly, most often because memory ran out. "
    "Finished audits are unharmed. Close other programs and try again."
)
WORKER_DID_NOT_START = (
    "The process that trains could not start. The window that FairEGM was started from says why. "
    "Installing FairEGM again usually mends it."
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
