"""Small files made in memory, and plain views of what was read from them."""

import io
import re
import zipfile

import openpyxl
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.readers.files import File
from fairegm_core.readers.options import ReadOptions
from fairegm_core.readers.question import QuestionError
from fairegm_core.samples.load import load_graph

NODES = "id,gender,score\nann,F,1.5\nbob,M,2.5\ncy,M,0.25\ndee,F,4\neve,F,3.75\n"
LINKS = "source,target\nann,bob\nbob,cy\ncy,dee\nann,cy\n"
GENDERS = {"ann": "F", "bob": "M", "cy": "M", "dee": "F", "eve": "F"}


def pairs(text):
    """ "a-b c-d" to the set that `links_of` gives."""
    return {frozenset(pair.split("-")) for pair in text.split()}


EXPECTED_LINKS = pairs("ann-bob bob-cy cy-dee ann-cy")


def read(files, **options):
    given = [File(n, d.encode() if isinstance(d, str) else d) for n, d in files.items()]
    return load_graph(given, ReadOptions(**options))


def refusal(files, **options):
    with pytest.raises(FairEGMError) as caught:
        read(files, **options)
    return one_sentence(caught.value)


def question(files, **options):
    with pytest.raises(QuestionError) as caught:
        read(files, **options)
    return caught.value


def one_sentence(error):
    if isinstance(error, QuestionError):
        assert error.answers
        return str(error)
    message = str(error)
    own_words = re.sub("“[^”]*”", "", message)
    assert message.endswith(".") and not re.search(r"\n|\. [A-Z]", own_words), message
    return message


def links_of(graph):
    return {frozenset((graph.ids[u], graph.ids[v])) for u, v in graph.links}


def column_of(graph, name):
    return dict(zip(graph.ids, graph.columns[name], strict=True))


def notes_of(graph):
    return " ".join(graph.notes)


def assert_is_the_small_graph(graph, gender="gender"):
    assert column_of(graph, gender) == GENDERS
    assert links_of(graph) == EXPECTED_LINKS


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()
