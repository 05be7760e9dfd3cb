"""Everything about an audit as a set of files, in a folder or in one zip."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO, cast

from fairegm_core.archive.audit_file import audit_to_bytes
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import listed
from fairegm_core.measure.scan import Scan
from fairegm_core.report.documents.summary import summary_pdf
from fairegm_core.report.html import report_html
from fairegm_core.report.tables.data import DESCRIPTIONS, data_tables
from fairegm_core.report.tables.spreadsheet import write_csv
from fairegm_core.values.result import Audit

AUDIT_FILE = "audit.fairegm"
REPORT_FILE = "report.html"
SUMMARY_FILE = "summary.pdf"
FILE_NAMES = (AUDIT_FILE, REPORT_FILE, SUMMARY_FILE, *(f"{name}.csv" for name in DESCRIPTIONS))
MARKERS = (AUDIT_FILE, "metrics.csv")
"""Written first. A folder that has both holds an earlier export, which may be replaced."""


def check_folder(folder: str | Path) -> None:
    """Refuses a folder in which an export would overwrite the user's own files."""
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise FairEGMError(f"{folder} is a file, not a folder. Choose another name for the output.")
    taken = [name for name in FILE_NAMES if (folder / name).exists()]
    if taken and not set(MARKERS).issubset(taken):
        raise FairEGMError(
            f"{folder} already holds {listed(taken)}, which would be overwritten. Choose a new "
            "or empty folder."
        )


def write_folder(audit: Audit, folder: str | Path, *, scan: Scan | None = None) -> None:
    folder = Path(folder)
    check_folder(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # An earlier run's files must not pass for this run's.
        for name in set(FILE_NAMES).difference(MARKERS):
            (folder / name).unlink(missing_ok=True)
        for name, write in _writers(audit, scan):
            with (folder / name).open("wb") as file:
                write(file)
    except OSError as error:
        raise FairEGMError(
            f"Could not write to {folder} ({error.strerror or error}). Choose another folder, "
            "or make room on the disk."
        ) from error


def zip_bytes(audit: Audit, scan: Scan | None = None) -> bytes:
    """The files of `write_folder`."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, write in _writers(audit, scan):
            with archive.open(name, "w", force_zip64=True) as file:
                write(cast(BinaryIO, file))
    return buffer.getvalue()


def download_name(audit: Audit, ending: str) -> str:
    """Such as cora-topic-gfo-report.html. Only letters and digits of users' text get through."""
    method = "own lists" if audit.uploaded else audit.settings.method
    parts = (audit.network.name[:40], audit.network.attribute[:30], method)
    name = audit.cover.title[:60] or " ".join(parts)
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).lower())
    return "-".join([*words, ending])


def _writers(audit: Audit, scan: Scan | None) -> Iterator[tuple[str, Callable[[BinaryIO], object]]]:
    yield AUDIT_FILE, lambda file: file.write(audit_to_bytes(audit))
    tables = data_tables(audit)
    for name in sorted(tables, key=lambda name: f"{name}.csv" not in MARKERS):
        yield f"{name}.csv", partial(write_csv, tables[name].build())
    yield REPORT_FILE, lambda file: file.write(report_html(audit, scan=scan).encode())
    yield SUMMARY_FILE, lambda file: file.write(summary_pdf(audit))
