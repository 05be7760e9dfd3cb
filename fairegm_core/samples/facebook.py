"""SNAP's ego network 1684, downloaded on first use and then kept."""

import contextlib
import http.client
import ssl
import tempfile
import time
import urllib.request
from pathlib import Path

import certifi

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.home import home
from fairegm_core.common.limits import MEGABYTE
from fairegm_core.readers.files import File, unpack
from fairegm_core.readers.network.understand import understand
from fairegm_core.readers.options import GUESS_ALL
from fairegm_core.readers.tables import read_tables
from fairegm_core.values.graph import Graph

URL = "https://snap.stanford.edu/data/facebook.tar.gz"
FILES = ("1684.edges", "1684.feat", "1684.featnames")
_TIMEOUT_SECONDS = 20
_LONGEST_SECONDS = 120
_MOST_BYTES = 20 * MEGABYTE


def load_facebook() -> Graph:
    # The archive is kept whole, since its checksum then shows any later damage.
    kept = home() / "downloads" / "facebook.tar.gz"
    with contextlib.suppress(OSError, FairEGMError):
        return _read(kept.read_bytes())
    try:
        data = _download()
        graph = _read(data)
    except (OSError, http.client.HTTPException, FairEGMError) as error:
        why = "perhaps because this computer is offline"
        if isinstance(getattr(error, "reason", None), ssl.SSLCertVerificationError):
            why = (
                "because the site's certificate was not trusted, as happens with a wrong clock or "
                "on a network that inspects its traffic"
            )
        raise FairEGMError(
            f"The Facebook sample could not be downloaded, {why}, "
            f"so fetch {URL} elsewhere and upload {', '.join(FILES)} from it."
        ) from error
    with contextlib.suppress(OSError):  # A full disk costs only another download.
        kept.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=kept.parent) as folder:
            whole = Path(folder) / kept.name
            whole.write_bytes(data)
            whole.replace(kept)
    return graph


def _download() -> bytes:
    data, deadline = b"", time.monotonic() + _LONGEST_SECONDS
    trusted = ssl.create_default_context()
    trusted.load_verify_locations(certifi.where())  # python.org's Python for macOS comes with none.
    with urllib.request.urlopen(URL, timeout=_TIMEOUT_SECONDS, context=trusted) as response:
        while chunk := response.read1(MEGABYTE):
            data += chunk
            if len(data) > _MOST_BYTES or time.monotonic() > deadline:
                raise TimeoutError
    return data


def _read(archive: bytes) -> Graph:
    files = [file for file in unpack([File("facebook.tar.gz", archive)]) if file.name in FILES]
    if len(files) < len(FILES):
        raise FairEGMError("The archive lacks ego network 1684.")
    tables, _ = read_tables(files, GUESS_ALL)
    return understand(tables, GUESS_ALL).require_graph()
