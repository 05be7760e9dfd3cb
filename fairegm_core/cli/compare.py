"""Compare two saved audits of the same people, such as lists before and after a fix."""

import argparse
import json
from pathlib import Path

from fairegm_core.cli.run_options import add_json_option
from fairegm_core.common.errors import FairEGMError, file_errors


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first", type=Path, metavar="A.fairegm", help="the earlier audit")
    parser.add_argument("second", type=Path, metavar="B.fairegm", help="differences are B less A")
    add_json_option(parser)


def run(arguments: argparse.Namespace) -> None:
    from fairegm_core.archive.audit_file import audit_from_bytes
    from fairegm_core.measure.paired import compare
    from fairegm_core.report.documents.answers import comparison_figures, comparison_text

    audits = []
    for path in (arguments.first, arguments.second):
        with file_errors("read", path):
            data = path.read_bytes()
        try:
            audits.append(audit_from_bytes(data))
        except FairEGMError as error:
            raise FairEGMError(f"{path}: {error}") from error
    found = compare(*audits)
    if arguments.json:
        print(json.dumps(comparison_figures(found), indent=2, allow_nan=False))
    else:
        print(comparison_text(found))
