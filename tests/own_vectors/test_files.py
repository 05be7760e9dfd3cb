"""Each format is read, and comes back in a form that its own library reads."""

import json
import pickle
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fairegm_core import FairEGMError, load_people
from fairegm_core.own_vectors.read import with_vectors
from fairegm_core.own_vectors.write import repaired_bytes, repaired_name
from fairegm_core.readers.question import QuestionError
from tests.own_vectors.made import IDS, PEOPLE, SIZE, leaning, people

ROWS = leaning().astype(np.float32)
ORDER = np.random.default_rng(1).permutation(SIZE)
GRAPH = people()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def wide(rows=ROWS, prefix="d"):
    table = pd.DataFrame(rows[ORDER]).add_prefix(prefix)
    table.insert(0, "id", IDS[ORDER])
    return table


def cells(rows=ROWS, form=lambda row: row):
    return pd.DataFrame({"id": IDS[ORDER], "features": [form(row) for row in rows[ORDER]]})


def text(path, lines):
    Path(path).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def word2vec(path, rows=ROWS, count=SIZE):
    lines = (" ".join([IDS[n], *map(str, rows[n])]) + " " for n in ORDER)
    text(path, [f"{count} {rows.shape[1]}", *lines])


def spark_vectors(path, rows):
    dense = [{"type": 1, "size": None, "indices": None, "values": x} for x in rows[ORDER].tolist()]
    pq.write_table(pa.table({"word": IDS[ORDER], "vector": dense}), path)


def structured(path, rows):
    kinds = [("id", "U8"), ("vector", "f4", (12,))]
    np.save(path, np.array(list(zip(IDS[ORDER], rows[ORDER], strict=True)), kinds))


def split_cells(mark):
    def read(path):
        table = pd.read_csv(path, sep="\t" if path.endswith("tsv") else ",")
        numbers = table.pop("features").str.strip("[]").str.split(mark)
        return table.join(pd.DataFrame(numbers.tolist()).astype(float))

    return read


def unnested(table):
    return table.iloc[:, :1].join(pd.DataFrame(table.iloc[:, 1].tolist()))


def of_arrays(arrays, ids, vectors):
    return pd.DataFrame(arrays[vectors], arrays[ids]).reset_index()


FORMATS = {
    "plain.csv": (lambda p, r: wide(r).to_csv(p, index=False), pd.read_csv),
    "counted.csv": (lambda p, r: wide(r, "").to_csv(p), pd.read_csv),
    "indexed.csv": (lambda p, r: pd.DataFrame(r, IDS).to_csv(p), pd.read_csv),
    "packed.csv.gz": (lambda p, r: wide(r).to_csv(p, index=False), pd.read_csv),
    "extras.csv": (
        lambda p, r: wide(r).assign(age=ORDER, bias=0.5, bio='a, "b"\nc').to_csv(p, index=False),
        pd.read_csv,
    ),
    "two-headers.csv": (
        lambda p, r: text(p, ["Who,Numbers" + "," * 11, wide(r).to_csv(index=False)]),
        lambda p: pd.read_csv(p, header=1),
    ),
    "german.csv": (
        lambda p, r: wide(r).to_csv(p, index=False, sep=";", decimal=","),
        lambda p: pd.read_csv(p, sep=";", decimal=","),
    ),
    "bare.tsv": (
        lambda p, r: wide(r).to_csv(p, index=False, header=False, sep="\t"),
        lambda p: pd.read_csv(p, sep="\t", header=None),
    ),
    "savetxt.txt": (np.savetxt, lambda p: pd.DataFrame(np.loadtxt(p))),
    "word2vec.emb": (
        word2vec,
        lambda p: pd.read_csv(p, sep=r"\s+", header=None, skiprows=1).assign(
            first=Path(p).read_text().split("\n")[0]
        ),
    ),
    "lists.csv": (
        lambda p, r: cells(r, np.ndarray.tolist).to_csv(p, index=False),
        split_cells(", "),
    ),
    "printed.csv": (lambda p, r: cells(r).to_csv(p, index=False), split_cells(None)),
    "commas.tsv": (
        lambda p, r: cells(r, lambda x: ",".join(map(str, x))).to_csv(p, index=False, sep="\t"),
        split_cells(","),
    ),
    "wide.parquet": (
        lambda p, r: wide(r).set_index("id").to_parquet(p),
        lambda p: pd.read_parquet(p).reset_index(),
    ),
    "factors.parquet": (
        lambda p, r: cells(r).to_parquet(p),
        lambda p: unnested(pd.read_parquet(p)),
    ),
    "factors.feather": (
        lambda p, r: cells(r).to_feather(p),
        lambda p: unnested(pd.read_feather(p)),
    ),
    "dense.parquet": (
        spark_vectors,
        lambda p: unnested(pq.read_table(p).flatten().to_pandas()[["word", "vector.values"]]),
    ),
    "factors.jsonl": (
        lambda p, r: cells(r).to_json(p, orient="records", lines=True),
        lambda p: unnested(pd.read_json(p, lines=True)),
    ),
    "records.json": (lambda p, r: wide(r).to_json(p, orient="records"), pd.read_json),
    "dict.json": (
        lambda p, r: text(p, [json.dumps(dict(zip(IDS, r.tolist(), strict=True)))]),
        lambda p: pd.read_json(p, orient="index").reset_index(),
    ),
    "ordered.npy": (np.save, lambda p: pd.DataFrame(np.load(p))),
    "records.npy": (structured, lambda p: of_arrays(np.load(p), "id", "vector")),
    "named.npz": (
        lambda p, r: np.savez_compressed(p, r[ORDER], IDS[ORDER].astype("S")),
        lambda p: of_arrays(np.load(p), "arr_1", "arr_0"),
    ),
}


def read(*names, graph=GRAPH, **options):
    return with_vectors(graph, [*map(Path, names)], **{"similarity": "dot"} | options).vectors


def written(own, rows):
    audit = SimpleNamespace(
        vectors=own, modification=True, outcome=SimpleNamespace(embeddings=rows)
    )
    Path(name := repaired_name(audit)).write_bytes(repaired_bytes(audit))
    return name


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_comes_back_as_its_own_tool_would_have_written_it(name):
    (write, load), moved = FORMATS[name], leaning(seed=1).astype(np.float32)
    write(name, ROWS)
    own = read(name)
    assert own.viewers == pytest.approx(ROWS, abs=1e-6)
    ours = written(own, moved.astype(own.viewers.dtype))
    assert ours == "repaired_embeddings." + name.partition(".")[2]
    write(name, moved)
    pd.testing.assert_frame_equal(load(ours), load(name), atol=1e-6)


def test_spark_s_parts_come_back_as_one_file_with_its_types():
    graph = load_people(PEOPLE.assign(id=np.arange(SIZE) * 10))
    item = pa.field("element", pa.float32(), nullable=False)
    schema = pa.schema([pa.field("id", pa.int32(), False), ("features", pa.list_(item))])
    Path("factors").mkdir(), Path("factors/_SUCCESS").touch()
    for number, nodes in enumerate(np.split(ORDER, 3)):
        part = pa.table([nodes * 10, list(ROWS[nodes])], schema=schema)
        pq.write_table(part, f"factors/part-0000{number}.snappy.parquet")
    own = read("factors", graph=graph)
    assert (own.viewers == ROWS).all()
    back = pq.read_table(written(own, -ROWS))
    assert back.schema == schema and back["id"].to_pylist() == (ORDER * 10).tolist()
    assert back["features"].to_pylist() == (-ROWS[ORDER]).tolist()


def test_a_saved_model_with_both_towers_gets_only_its_viewers_back_changed():
    np.savez("als.npz", user_factors=ROWS, item_factors=ROWS[ORDER], factors=12)
    own = read("als.npz")
    assert (own.viewers == ROWS).all() and (own.candidates == ROWS[ORDER]).all()
    with np.load(written(own, -ROWS)) as back:
        assert (back["user_factors"] == -ROWS).all() and back["factors"] == 12
        assert (back["item_factors"] == ROWS[ORDER]).all()


@pytest.mark.parametrize("kind", [np.float16, np.int8])
def test_coarse_numbers_come_back_in_32_bits(kind):
    np.save("v.npy", coarse := (ROWS * 15).astype(kind))
    own = read("v.npy")
    assert (own.viewers == coarse).all() and "32 bits" in " ".join(own.notes)
    assert (np.load(written(own, ROWS)) == ROWS).all()


def test_towers_whose_columns_are_sorted_as_text_still_line_up():
    wide().to_csv("v.csv", index=False)
    wide().sort_index(axis=1).to_csv("c.csv", index=False)
    own = with_vectors(GRAPH, [Path("v.csv")], [Path("c.csv")], similarity="dot").vectors
    assert (own.candidates == own.viewers).all()


@pytest.mark.parametrize("name", ["v.csv", "v.parquet"])
def test_rows_that_are_left_out_are_noted_and_come_back_unchanged(name):
    table = wide()
    table.iloc[0, 0], table.iloc[1, 1:], table.iloc[2, 1:] = "stranger", 0, np.nan
    table = pd.concat([table[:-1], table[5:6]], ignore_index=True)
    save, load = (
        (table.to_csv, pd.read_csv) if name == "v.csv" else (table.to_parquet, pd.read_parquet)
    )
    save(name, index=False)
    own = read(name)
    assert np.flatnonzero(~own.viewers.any(axis=1)).tolist() == sorted(ORDER[[0, 1, 2, -1]])
    for said in ("“stranger”", "zeros", "NaN", "Each counts once", "4 of the 150 people"):
        assert said in " ".join(own.notes)
    expected = load(name)
    expected.iloc[3:, 1:] *= -1
    pd.testing.assert_frame_equal(load(written(own, -own.viewers)), expected)


def with_cell(value):
    table = wide().astype(object)
    table.iloc[7, 3] = value
    return lambda path: table.to_csv(path, index=False)


def with_row(row):
    return lambda path: text(path, [wide()[1:].to_csv(index=False) + row])


REFUSED = {
    "nan.csv": (with_cell(np.nan), f"NaN.*{IDS[ORDER[7]]}"),
    "gap.csv": (lambda p: wide().assign(d3=np.nan).to_csv(p, index=False), "NaN.* 150 rows"),
    "inf.csv": (with_cell(np.inf), "endless"),
    "word.csv": (with_cell("oops"), "text"),
    "short.csv": (with_row("p3,0.5,0.5"), "p3,0.5,0.5.* 3 cells, and the first has 13"),
    "long.csv": (with_row("p3" + ",0.5" * 13), "14 cells"),
    "twice.csv": (with_row(IDS[ORDER[1]] + ",0.5" * 12), "repeats an id"),
    "twice.json": (lambda p: text(p, ['{"p1": [0.5, 1], "p2": [1, 2], "p1": [2, 1]}']), "repeats"),
    "ragged.parquet": (lambda p: cells(form=lambda x: x[x < 4]).to_parquet(p), "most have 12"),
    "cut.txt": (lambda p: word2vec(p, count=SIZE + 1), "promises 151"),
    "others.csv": (lambda p: wide().assign(id=ORDER + 900).to_csv(p, index=False), "same ids"),
    "fewer.npy": (lambda p: np.save(p, ROWS[1:]), "149 rows for 150 people"),
    "turned.npy": (lambda p: np.save(p, ROWS.T), "12 rows for 150 people"),
    "flat.npy": (lambda p: np.save(p, ROWS.ravel()), "a row for each"),
    "two.npz": (lambda p: np.savez(p, ROWS, ROWS), "one array"),
    "objects.npz": (lambda p: np.savez(p, IDS.astype(object), ROWS), "dtype=str"),
    "model.pkl": (lambda p: Path(p).write_bytes(pickle.dumps(ROWS)), "pickle"),
    "binary.bin": (
        lambda p: Path(p).write_bytes(b"1 2\np1 " + np.ones(2, "f").tobytes()),
        "not read",
    ),
    "wide.npy": (lambda p: np.save(p, leaning(5000)), "limit of 4,096"),
    "zeros.npy": (lambda p: np.save(p, 0 * ROWS), "nothing to rank by"),
    "both.parquet": (lambda p: cells().assign(item=list(ROWS)).to_parquet(p), "several sets"),
    "people.csv": (lambda p: PEOPLE.to_csv(p, index=False), "has no vectors"),
    "unquoted.csv": (
        lambda p: text(p, (f"{x},{row}" for x, row in zip(IDS, ROWS.tolist(), strict=True))),
        "Quote each",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_bad_file_is_refused_with_its_fault(name):
    write, said = REFUSED[name]
    write(name)
    with pytest.raises(FairEGMError, match=said):
        read(name)


@pytest.mark.parametrize("name", FORMATS)
def test_a_garbled_file_is_read_or_refused_and_never_crashes(name):
    FORMATS[name][0](name, ROWS)
    data, rng, refused = Path(name).read_bytes(), np.random.default_rng(0), 0
    for at in [1, 9, 30, *rng.integers(len(data), size=3)]:
        for garbled in (data[:at], data[:at] + rng.bytes(3) + data[at + 3 :]):
            Path(name).write_bytes(garbled)
            try:
                assert np.isfinite(read(name).viewers).all()
            except FairEGMError:
                refused += 1
    assert refused


def answers(*names, **options):
    with pytest.raises(QuestionError) as asked:
        read(*names, **options)
    return [answer.changes for answer in asked.value.answers]


def test_the_similarity_is_asked_for_only_where_it_matters():
    np.save("v.npy", ROWS)
    assert answers("v.npy", similarity=None) == [{"similarity": "dot"}, {"similarity": "cosine"}]
    np.save("unit.npy", (ROWS / np.linalg.norm(ROWS, axis=1, keepdims=True)).round(5))
    assert read("unit.npy", similarity=None).similarity == "cosine"
    assert with_vectors(GRAPH, [Path("v.npy")], [Path("unit.npy")]).vectors.candidates is not None


def test_rows_that_may_go_by_id_or_by_order_are_asked_about():
    graph = load_people(PEOPLE.assign(id=ORDER))
    np.save("v.npy", ROWS)
    by_order, by_id = (read("v.npy", graph=graph, **x) for x in answers("v.npy", graph=graph))
    assert (by_order.viewers == ROWS).all() and (by_id.viewers == ROWS[ORDER]).all()


def test_row_numbers_are_not_taken_for_ids_and_two_columns_of_ids_are_asked_about():
    graph = load_people(PEOPLE.assign(id=np.arange(SIZE) + 1))
    pd.DataFrame(ROWS).to_csv("counted.csv")
    wide().assign(id=ORDER + 1).to_csv("v.csv")
    for name in ("counted.csv", "v.csv"):
        assert read(name, graph=graph).viewers == pytest.approx(ROWS)
    wide().assign(id=ORDER + 1, code=ORDER[::-1] + 1).to_csv("v.csv")
    first, _ = answers("v.csv", graph=graph)
    assert read("v.csv", graph=graph, **first).viewers == pytest.approx(ROWS)
