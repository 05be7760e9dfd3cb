"""Files of any format to tables."""

import re
from collections.abc import Iterable
from dataclasses import replace

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.limits import within_memory
from fairegm_core.common.notes import Weighty
from fairegm_core.common.wording import listed
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.cells.encoding import guess_code_page, is_binary, to_utf8
from fairegm_core.readers.cells.mixed import split_mixed
from fairegm_core.readers.files import File, unpack
from fairegm_core.readers.formats.detect import binary_reader, text_reader
from fairegm_core.readers.formats.research import (
    is_feature_names,
    name_ego_features,
    name_paper_columns,
)
from fairegm_core.readers.headings import LINK_TABLE_WORDS, NODE_TABLE_WORDS
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.parsed import NotAGraphError, Table

_DOCUMENTATION = re.compile(r"(read.?me|licen[cs]e|citation)([-_ ]\w+)?(\.txt|\.md)?|.*\.md", re.I)


@within_memory()
def read_tables(files: Iterable[File], options: ReadOptions) -> tuple[list[Table], list[str]]:
    """The tables, and a note on any file that was skipped."""
    plain = unpack(files)
    code_page = guess_code_page(plain)
    tables: list[Table] = []
    feature_names: list[File] = []
    skipped: dict[str, FairEGMError | None] = {}
    unread: list[File] = []
    for file in plain:
        if len(plain) > 1 and _DOCUMENTATION.fullmatch(file.name):
            skipped[file.name] = None
            continue
        try:
            notes: list[str] = []
            if (reader := binary_reader(file, options)) is None:
                file, notes = to_utf8(file, options.encoding, code_page)
                if is_feature_names(file):
                    feature_names.append(file)
                    continue
                reader = text_reader(file, options)
            tables += [replace(table, notes=(*notes, *table.notes)) for table in reader(file)]
        except FairEGMError as error:
            skipped[file.name] = error
            unread += [] if isinstance(error, NotAGraphError) else [file]
    for file in unread:
        if (refusal := skipped[file.name]) and _may_belong(file, tables):
            raise refusal
    for file in feature_names:
        tables = name_ego_features(tables, file)
    if not tables:
        nothing = FairEGMError("There is no data file, so add a table of links or a graph file.")
        raise next(filter(None, skipped.values()), nothing)
    advice: list[str] = [Weighty(f"Skipped a file: {error}") for error in skipped.values() if error]
    if texts := [name for name, error in skipped.items() if error is None]:
        advice.append(f"Skipped files that hold no table or graph: {listed(texts)}.")
    return [part for table in tables for part in split_mixed(name_paper_columns(table))], advice


def _may_belong(file: File, tables: list[Table]) -> bool:
    """Whether a file that cannot be read may be a part of the graph, which would then be wrong."""
    if not tables or (LINK_TABLE_WORDS | NODE_TABLE_WORDS).intersection(words_of(file.stem)):
        return True
    if not file.data or is_binary(file.data):
        return len(tables) < 2
    words = set(re.findall(r"\w+", file.data[:200_000].decode(errors="ignore")))
    columns = (" ".join(cells) for table in tables for cells in list(table.head.values())[:3])
    known = (set(re.findall(r"\w+", column)) for column in columns)
    return any(len(ids & words) >= min(10, max(3, len(ids) / 2)) for ids in known)
