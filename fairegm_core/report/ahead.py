"""Working out an audit's slower figures before a page asks for them."""

from threading import Thread

from fairegm_core.common.memo import remembered
from fairegm_core.measure.gather import gather
from fairegm_core.pictures.maps.readability import readability
from fairegm_core.values.result import Audit


@remembered
def work_ahead(audit: Audit) -> None:
    """Returns at once, and starts only once for each audit."""
    Thread(target=_work, args=[audit], daemon=True).start()


def _work(audit: Audit) -> None:
    standard = gather(audit).standard
    for k in standard.top:
        gather(audit, standard, k)
    if audit.baseline.embeddings is not None:
        readability(audit)
