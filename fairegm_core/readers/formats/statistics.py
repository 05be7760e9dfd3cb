"""Stata and SPSS files, with their value labels in place of the codes."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd

from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.frames import frame_table
from fairegm_core.readers.headings import is_id_heading, paired_headings
from fairegm_core.readers.parsed import Table, check_shape


def read_stata(file: File) -> list[Table]:
    import pyreadstat

    return [_table(file, pyreadstat.read_dta)]


def read_spss(file: File) -> list[Table]:
    import pyreadstat

    return [_table(file, pyreadstat.read_sav)]


def _table(file: File, read: Callable[..., Any]) -> Table:
    from pyreadstat import PyreadstatError, ReadstatError

    try:
        _, about = read(io.BytesIO(file.data), metadataonly=True)
        check_shape(file.name, about.number_rows or 0, about.number_columns)
        frame, about = read(io.BytesIO(file.data))
    except (PyreadstatError, ReadstatError, ValueError, OverflowError, TypeError) as error:
        raise damaged(file.name) from error
    ends = {end for p in paired_headings(list(frame)) if p.clear for end in (p.first, p.second)}
    for column, labels in about.variable_value_labels.items():
        # Another file refers to an id by its number, whatever it is labelled here.
        if column in frame and column not in ends and not is_id_heading(column):
            frame[column] = pd.Series([labels.get(x, x) for x in frame[column]], dtype=object)
    return frame_table(file.name, frame)
