"""Files of any format to tables."""

import re
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import within_memory
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import listed
from fairegm_core.readers.cells.encoding import guess_code_page, to_utf8
from fairegm_core.readers.cells.mixed import split_mixed
from fairegm_core.readers.files import File, unpack
from fairegm_core.readers.formats.detect import binary_reader, text_reader
from fairegm_core.readers.formats.research import (
    is_feature_names,
    name_ego_features,
    name_paper_columns,
)
from fairegm_core.readers.options import GUESS_ALL, ReadOptions
from fairegm_core.readers.parsed import NotAGraphError, Table

_DOCUMENTATION = re.compile(r"(read.?me|licen[cs]e|citation)([-_ ]\w+)?(\.txt|\.md)?|.*\.md", re.I)


@within_memory()
def read_tables(files: Iterable[File], options: ReadOptions) -> tuple[list[Table], list[str]]:
    """The tables, and a note on any file that was skipped."""
    plain = unpack(files)
    code_page = guess_code_page(plain)
    tables: list[Table] = []
    feature_names: list[File] = []
    skipped: dict[str, NotAGraphError | None] = {}
    for file in plain:
        if len(plain) > 1 and _DOCUMENTATION.fullmatch(file.name):
            skipped[file.name] = None
            continue
        try:
            notes: list[str] = []
            if (reader := binary_reader(file)) is None:
                file, notes = to_utf8(file, options.encoding, code_page)
                if is_feature_names(file):
                    feature_names.append(file)
                    continue
                reader = text_reader(file, options)
            tables += [replace(table, notes=(*notes, *table.notes)) for table in reader(file)]
        except NotAGraphError as error:
            skipped[file.name] = error
    for file in feature_names:
        tables = name_ego_features(tables, file)
    if not tables:
        nothing = FairEGMError("There is no data file, so add a table of links or a graph file.")
        raise next(filter(None, skipped.values()), nothing)
    advice: list[str] = [Weighty(f"Skipped a file: {error}") for error in skipped.values() if error]
    if unread := [name for name, error in skipped.items() if error is None]:
        advice.append(f"Skipped files that hold no table or graph: {listed(unread)}.")
    return [part for table in tables for part in split_mixed(name_paper_columns(table))], advice


def read_table(name: str, data: bytes) -> pd.DataFrame:
    """The file's longest table, as trimmed text under its headings ("column 1", … if none)."""
    tables, _ = read_tables([File(name, data)], GUESS_ALL)
    return max(tables, key=lambda table: len(table.frame)).frame.reset_index(drop=True)
