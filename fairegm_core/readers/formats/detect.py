"""The table of formats. A file is known by its content first, since its name may be anything."""

import re
from collections.abc import Callable
from functools import partial

from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import quoted
from fairegm_core.readers.cells.encoding import is_binary
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.delimited import read_delimited
from fairegm_core.readers.formats.frames import read_parquet
from fairegm_core.readers.formats.gexf import read_gexf
from fairegm_core.readers.formats.gml import read_gml
from fairegm_core.readers.formats.graphml import read_graphml
from fairegm_core.readers.formats.json_graph import read_json
from fairegm_core.readers.formats.line_lists import read_gdf, read_sif, read_vna
from fairegm_core.readers.formats.markup import read_markup
from fairegm_core.readers.formats.matlab import read_matlab
from fairegm_core.readers.formats.matrix_market import read_matrix_market
from fairegm_core.readers.formats.pajek import read_pajek
from fairegm_core.readers.formats.statistics import read_spss, read_stata
from fairegm_core.readers.formats.ucinet import read_dl
from fairegm_core.readers.formats.workbook import read_workbook
from fairegm_core.readers.formats.xgmml import read_xgmml
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.parsed import NotAGraphError, Table

Reader = Callable[[File], list[Table]]

_XML = rb"\s*+(?:<\?[^>]*+>\s*+|<!--.*?-->\s*+|<!DOCTYPE[^>\[]*+(?:\[.*?\])?\s*>\s*+)*+<(?:\w+:)?"
_COMMENTS = rb"(?:\s++|[%#][^\n]*+)*+"

BINARY_FORMATS: dict[bytes, Reader] = {
    b"PK\x03\x04": read_workbook,
    b"\xd0\xcf\x11\xe0": read_workbook,
    b"PAR1\x15": read_parquet,
    b"MATLAB 5.0": read_matlab,
    b"MATLAB 7.3": read_matlab,
    b"<stata_dta>": read_stata,
    # Before Stata 13: the format's number, the byte order, and 1.
    **{bytes([number, order, 1]): read_stata for number in range(104, 116) for order in (1, 2)},
    b"$FL2@(#)": read_spss,
    b"$FL3@(#)": read_spss,
}
TEXT_FORMATS: dict[bytes, Reader] = {
    _XML + rb"graphml\b": read_graphml,
    _XML + rb"gexf\b": read_gexf,
    _XML + rb"graph\b": read_xgmml,
    _XML + rb"Workbook\b": read_markup,
    rb'\s*(?:\{\s*["}]|\[\s*[\[{\]])': read_json,
    _COMMENTS + rb"\*(?:network|vertices|partition|vector)\b": read_pajek,
    _COMMENTS + rb'(?:\w+[ \t]+(?:"[^"]*"|\S+)' + _COMMENTS + rb"){0,9}graph\s*\[": read_gml,
    rb"\s*nodedef>": read_gdf,
    rb"\s*dl[\s,]+(?:n[rcm]?[\s=]+[0-9]|format\b).*?\bdata\s*:": read_dl,
    rb"\s*\*(?:node|tie) (?:data|properties)": read_vna,
    rb"%%?MatrixMarket": read_matrix_market,
}
"""Patterns for the start of a file. Text that fits none is a table."""

_EXPORT = "export the network as GraphML, GEXF or CSV"
_OTHER_BINARY = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II\*\0|MM\0\*|BM....\0\0\0\0|....ftyp": (
        "a picture, so add the table or graph file that it was drawn from"
    ),
    rb"%PDF-": "a PDF document, so add the table or graph file that it was made from",
    rb"RD[XAB][23]\n|X\n\0\0\0": "an R data file, so export it with write.csv or write_graph",
    rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ": "an archive other than zip or gzip, so unpack it",
    rb"\x93NUMPY": "a NumPy array, so save it as CSV",
}
_OTHER_TEXT = {
    _XML + rb"svg\b": "a picture, so add the table or graph file that it was drawn from",
    rb"\s*<!DOCTYPE html|" + _XML + rb"html\b": "a web page, so download the data file itself",
    rb"\s*<\?xml": f"XML of an unknown kind, so {_EXPORT}",
    rb"(?:\s++|//[^\n]*+|/\*.*?\*/)*+(?:strict\s+)?(?:di)?graph\b[^\n{,;]*\s*\{": (
        f"a Graphviz drawing, so {_EXPORT}"
    ),
    rb"\s*dl[\s,]+n[rcm]?\s*=": f"a UCINET file without its data, so {_EXPORT}",
    rb"(?:c[^\n]*+\n)*+p (?:edge|sp|col) \d+ \d+": f"a DIMACS file, so {_EXPORT}",
    rb"version https://git-lfs": "a Git LFS pointer, so download the data file itself",
    rb"\{\\rtf": "a formatted document, so save it as plain text",
}
_OTHER_SUFFIXES = {
    ".gephi": f"a Gephi project, so open it in Gephi and {_EXPORT}",
    ".cys": f"a Cytoscape session, so open it in Cytoscape and {_EXPORT}",
    ".cx": f"a CX file, so open it in Cytoscape and {_EXPORT}",
    ".cx2": f"a CX file, so open it in Cytoscape and {_EXPORT}",
    ".tgf": f"a TGF file, so open it in yEd or Gephi and {_EXPORT}",
    ".##h": "a UCINET data set, so export it from UCINET as a DL file",
    ".##d": "a UCINET data set, so export it from UCINET as a DL file",
    ".sas7bdat": "a SAS data set, so export it as CSV",
    ".rds": "an R data file, so export it with write.csv or write_graph",
    ".npz": "a set of NumPy arrays, so save them as CSV",
    ".circles": "a list of SNAP circles, so add the .edges, .feat and .featnames files",
    ".egofeat": "about the ego alone, so add the .edges, .feat and .featnames files",
}
_PICKLE = re.compile(rb"\x80[\x02-\x05][\x95\]}(c)X]|\([dl]p0\n|c(copy_reg|__builtin__|os|posix)\n")
_PICKLE_SUFFIXES = (".pkl", ".pickle", ".gpickle", ".pt", ".pth", ".joblib")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".edges", ".feat", ".content", ".cites")
_STRUCTURED_SUFFIXES = (
    ".xlsx",
    ".parquet",
    ".dta",
    ".sav",
    ".mat",
    ".zip",
    ".gz",
    ".graphml",
    ".gexf",
    ".gml",
    ".json",
    ".paj",
)
_HEAD = 100_000


def binary_reader(file: File, options: ReadOptions) -> Reader | None:
    """None for text. Refuses what is neither text nor a known format."""
    if not file.data:
        raise FairEGMError(f"{quoted(file.name)} is empty, so save or export it again.")
    if file.suffix in _PICKLE_SUFFIXES or _PICKLE.match(file.data):
        raise FairEGMError(
            f"{quoted(file.name)} is a Python pickle, which is never opened because it can run "
            f"code, so {_EXPORT}."
        )
    if file.suffix in _OTHER_SUFFIXES:
        raise NotAGraphError(f"{quoted(file.name)} is {_OTHER_SUFFIXES[file.suffix]}.")
    _refuse_other(file, _OTHER_BINARY, re.DOTALL)
    for start, reader in BINARY_FORMATS.items():
        if file.data.startswith(start):
            is_stata = reader is read_stata
            return partial(read_stata, encoding=options.encoding) if is_stata else reader
    if not is_binary(file.data):
        return None
    if file.suffix in _TABLE_SUFFIXES + _STRUCTURED_SUFFIXES:
        raise damaged(file.name)
    raise NotAGraphError(f"{quoted(file.name)} is not a table or a graph file, so {_EXPORT}.")


def text_reader(file: File, options: ReadOptions) -> Reader:
    if not file.data or file.data.isspace():
        raise FairEGMError(f"{quoted(file.name)} is empty, so save or export it again.")
    for pattern, reader in TEXT_FORMATS.items():
        if re.match(pattern, file.data[:_HEAD], re.DOTALL | re.IGNORECASE):
            return reader
    if file.suffix == ".sif":
        return read_sif
    if file.suffix in (".xls", ".xlsx") and re.match(rb"(?is)\s*<.*?<table\b", file.data):
        return read_markup
    _refuse_other(file, _OTHER_TEXT, re.DOTALL | re.IGNORECASE)
    if file.suffix in _STRUCTURED_SUFFIXES:
        raise damaged(file.name, f"it does not start as a {file.suffix} file does")
    return partial(read_delimited, options=options)


def _refuse_other(file: File, kinds: dict[bytes, str], flags: re.RegexFlag) -> None:
    for pattern, advice in kinds.items():
        if re.match(pattern, file.data[:_HEAD], flags):
            raise NotAGraphError(f"{quoted(file.name)} is {advice}.")
