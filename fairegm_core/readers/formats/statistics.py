"""Stata and SPSS files. Value labels stand in for the codes of a category, and for no others."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from fairegm_core.prepare.distinct import value_key
from fairegm_core.readers.cells.encoding import guess_code_page, to_utf8
from fairegm_core.readers.codes import YES
from fairegm_core.readers.files import File, damaged
from fairegm_core.readers.formats.frames import cell_text, frame_table
from fairegm_core.readers.headings import (
    NAME_HEADINGS,
    WEIGHT_HEADINGS,
    is_id_heading,
    names_a_person,
    paired_headings,
    plain_heading,
)
from fairegm_core.readers.network.ties import names_a_tie
from fairegm_core.readers.parsed import Table, check_shape

_Labels = dict[str, dict[Any, str]]
_LONGEST_SCALE = 11
_NO_ANSWER = re.compile(r"-[7-9]|-?(?:9+[6-9]|77+|88+)")


def read_stata(file: File, encoding: str | None = None) -> list[Table]:
    import pyreadstat

    if file.data.startswith(b"<stata_dta>") and b"<release>117" not in file.data[:40]:
        return [_labelled(file.name, *_read(file, pyreadstat.read_dta))]
    # Before Stata 14 no encoding is stated. Latin-1 keeps the bytes, to be decoded as any text is.
    frame, labels = _read(file, pyreadstat.read_dta, encoding="ISO-8859-1")
    texts = [x for each in labels.values() for x in each.values()]
    texts += [x for column in frame for x in frame[column].unique() if isinstance(x, str)]
    raw = File(file.name, "\f".join(x.replace("\f", " ") for x in texts).encode("latin-1"))
    decoded, notes = to_utf8(raw, encoding, guess_code_page([raw]))
    words = dict(zip(texts, decoded.data.decode().split("\f"), strict=False))
    labels = {c: {code: words[x] for code, x in each.items()} for c, each in labels.items()}
    frame = frame.map(lambda x: words.get(x, x)) if not raw.data.isascii() else frame
    return [replace(_labelled(file.name, frame, labels), notes=(*notes,))]


def read_spss(file: File) -> list[Table]:
    import pyreadstat

    return [_labelled(file.name, *_read(file, pyreadstat.read_sav))]


def _read(file: File, read: Callable[..., Any], **options: str) -> tuple[pd.DataFrame, _Labels]:
    from pyreadstat import PyreadstatError, ReadstatError

    try:
        _, about = read(io.BytesIO(file.data), metadataonly=True, **options)
        check_shape(file.name, about.number_rows or 0, about.number_columns)
        frame, about = read(io.BytesIO(file.data), **options)
    except (PyreadstatError, ReadstatError, ValueError, OverflowError, TypeError) as error:
        raise damaged(file.name) from error
    return frame, {c: each for c, each in about.variable_value_labels.items() if c in frame}


def _labelled(name: str, frame: pd.DataFrame, labels: _Labels) -> Table:
    ends = {
        end for p in paired_headings([*frame.columns]) if p.clear for end in (p.first, p.second)
    }
    keys = {c: set(frame[c].dropna()) for c in frame.columns if c in ends or is_id_heading(c)}
    is_matrix = len(frame) <= 2 * frame.shape[1] and frame_table(name, frame).is_matrix
    is_list = bool(ends) or not frame.iloc[:, 0].is_unique
    for column, given in labels.items():
        texts = {code: text for code, text in given.items() if text.strip()}
        values, heading = set(frame[column].dropna()), plain_heading(column)
        # Other columns and files refer to a node by its number, whatever it is labelled here.
        is_everyone = any(len(ids & texts.keys()) > 0.9 * len(ids) for ids in keys.values())
        is_named = len(texts) > _LONGEST_SCALE and (names_a_person(column) or is_everyone)
        if column in keys or (is_named and heading not in NAME_HEADINGS):
            continue
        is_tie = is_list and (heading in WEIGHT_HEADINGS or names_a_tie(column))
        is_cell = is_matrix and list(labels.values()).count(given) > 2
        if len(values - texts.keys()) > 1:  # A number, such as an age with "65 or older".
            said = [x for x, text in texts.items() if not any(map(str.isdecimal, text))]
            texts = {x: "" for x in said if _NO_ANSWER.fullmatch(cell_text(x))}
        elif (is_tie or is_cell) and 0 in texts and value_key(texts[0]) not in YES:
            # 0 is no tie in any words. The other labels stay in a list, as one may be "blocked".
            texts = {x: t for x, t in texts.items() if is_tie and (isinstance(x, str) or x > 0)}
        frame[column] = pd.Series([texts.get(x, x) for x in frame[column]], dtype=object)
    return frame_table(name, frame)
