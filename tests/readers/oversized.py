"""For each limit, a file just past it, and the words by which the refusal must name the limit."""

import gzip
import io
import struct
import zipfile
import zlib

import pyarrow as pa
import pyarrow.parquet as pq

from tests.readers.helpers import LINKS, workbook, zipped

MEGABYTE = 2**20


def zip_that_says(size):
    data = bytearray(zipped({"l.csv": LINKS}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, size)
    return bytes(data)


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)}) if depth else LINKS.encode()


def far_cell():
    book = zipfile.ZipFile(io.BytesIO(workbook({"s": [["a", "b"], [1, 2]]})))
    return zipped({n: book.read(n).replace(b'r="B2"', b'r="XFD1048576"') for n in book.namelist()})


def long_parquet():
    stream, column = io.BytesIO(), pa.nulls(10_001_000, pa.int8())
    pq.write_table(pa.table({"source": column, "target": column}), stream)
    return stream.getvalue()


def matlab_that_says(size):
    body = zlib.compress(struct.pack("<II", 14, size) + bytes(64))
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(body)) + body


def matching(pairs):
    return "".join(f"{2 * i},{2 * i + 1}\n" for i in range(pairs)).encode()


LAUGHS = '<!ENTITY a0 "ha">' + "".join(f'<!ENTITY a{i + 1} "{f"&a{i};" * 10}">' for i in range(12))

OVERSIZED = {
    "bomb.gz": (lambda: gzip.compress(bytes(8 * MEGABYTE)) * 129, "1 GB"),
    "bomb.zip": (lambda: zip_that_says(1025 * MEGABYTE), "1 GB"),
    "bomb.mat": (lambda: matlab_that_says(1025 * MEGABYTE), "1 GB"),
    "nested.zip": (lambda: nested(4), "3 archives"),
    "many.zip": (lambda: zipped({f"{i}.csv": LINKS for i in range(201)}), "200 files"),
    "links.csv": (lambda: b"source,target\n" + b"1,2\n" * 10_000_200, "10,000,000 links"),
    "links.parquet": (long_parquet, "10,000,000 links"),
    "nodes.csv": (lambda: matching(500_001), "1,000,000 nodes"),
    "ids.csv": (lambda: matching(3_400_000), "1,000,000 nodes"),
    "nodes.json": (lambda: b'{"nodes":[' + b'{"id":1},' * 3_500_000, "1,000,000 nodes"),
    "nodes.net": (lambda: b"*Vertices 999999999999\n*Edges\n1 2\n", "1,000,000 nodes"),
    "nodes.graphml": (
        lambda: b"<graphml><graph>" + b'<node id="1"/>' * 1_000_001,
        "1,000,000 nodes",
    ),
    "wide.csv": (lambda: b"1," * 20_001 + b"1\n", "20,000 columns"),
    "cells.csv": (lambda: (b"," * 9_999 + b"1\n") * 6_001, "60,000,000 cells"),
    "far.xlsx": (far_cell, "15,000,000 cells"),
    "deep.json": (lambda: b"[" * 100_000, "64 levels"),
    "deep.gml": (lambda: b"graph [ " * 100_000, "64 levels"),
    "deep.graphml": (lambda: b"<graphml>" + b"<a>" * 100_000, "64 levels"),
    "laughs.gexf": (lambda: f"<!DOCTYPE g [{LAUGHS}]><gexf>&a12;</gexf>".encode(), "entities"),
}
