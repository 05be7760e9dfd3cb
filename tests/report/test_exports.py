import csv
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.report.exports import download_name, write_folder, zip_bytes
from fairegm_core.report.tables import spreadsheet
from fairegm_core.report.tables.data import data_tables
from fairegm_core.report.tables.spreadsheet import csv_bytes, xlsx_bytes
from tests.factories import HOSTILE, random_audit
from tests.modified import with_random, with_shift

AWKWARD = (*HOSTILE, "'=1+1", "-5", "-2+3", "+1", "@a", " =1", "\t1", "007", "7", "NA", 'a,"b"\nÉ')


def awkward_audit():
    ids = (*AWKWARD, *(f"n{node}" for node in range(len(AWKWARD), 60)))
    return random_audit(ids=ids, names=ids[::-1], group_names=HOSTILE[:3])


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_no_cell_is_a_formula_and_ids_still_join(tmp_path):
    audit = with_shift(awkward_audit(), np.ones((60, 2)), names=("=SUM(A1)", "id"))
    write_folder(audit, tmp_path / "out")
    tables = {path.stem: read(path) for path in (tmp_path / "out").glob("*.csv")}
    for cell in {cell for rows in tables.values() for row in rows for cell in row}:
        if cell.lstrip().startswith(("=", "+", "-", "@")):
            assert cell.startswith("-")
            float(cell)
    ids = [row[0] for row in tables["nodes"][1:]]
    assert len(set(ids)) == 60
    assert {"-5", "007", "7", "NA", "'=1+1", "''=1+1", 'a,"b"\nÉ'} <= set(ids)
    assert tables["recommendations"][1:41] == [
        [ids[0], str(rank), ids[node]] for rank, node in enumerate(audit.outcome.lists[0], 1)
    ]
    assert [row[:2] for row in tables["links"][1 : 1 + len(audit.network.train)]] == [
        [ids[u], ids[v]] for u, v in audit.network.train
    ]
    assert [row[0] for row in tables["embeddings"][1:]] == ids


@pytest.mark.parametrize("method", ["gfo", "cfo", "few"])
def test_numbers_come_back_bit_for_bit(tmp_path, method):
    audit = with_random(random_audit(), method)
    write_folder(audit, tmp_path)
    change = audit.modification

    def numbers(name, first=1):
        return np.array([row[first:] for row in read(tmp_path / f"{name}.csv")[1:]], np.float32)

    assert (numbers("embeddings") == audit.outcome.embeddings).all()
    assert (numbers("baseline_embeddings") == audit.baseline.embeddings).all()
    if method == "few":
        assert (numbers("link_weights", 2)[:, 0] == change.weights).all()
    else:
        assert (numbers("modification_left") == change.left).all()
    if method == "cfo":
        assert (change.right == numbers("modification_right").T).all()


def test_a_workbook_holds_text_as_text():
    texts = [*AWKWARD, "{=1}", "http://127.0.0.1/", "<r><t>a</t></x></r>"]
    table = pd.DataFrame({"=id": texts, "number": [0.1, np.nan] * (len(texts) // 2) + [1.0]})
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(table, "lists")))["lists"]
    assert [cell.value.strip() for cell in sheet["A"]] == [t.strip() for t in ("=id", *texts)]
    assert {(cell.data_type, cell.hyperlink) for cell in sheet["A"]} == {("s", None)}
    assert [cell.value for cell in sheet["B"][1:3]] == [0.1, None]


def test_every_table_downloads_in_both_forms():
    for name, table in data_tables(with_random(awkward_audit(), "cfo")).items():
        rows = table.build().head(50)
        as_csv = pd.read_csv(io.BytesIO(csv_bytes(rows)), encoding="utf-8-sig")
        as_xlsx = pd.read_excel(io.BytesIO(xlsx_bytes(rows, name)), engine="openpyxl")
        assert as_csv.shape == as_xlsx.shape == rows.shape


def test_a_table_too_long_for_excel_is_refused_and_not_cut():
    table = pd.DataFrame({"rank": np.ones(spreadsheet.XLSX_ROWS)})
    with pytest.raises(FairEGMError, match="CSV"):
        xlsx_bytes(table, "lists")


def test_a_second_export_leaves_nothing_of_the_first_and_keeps_other_files(tmp_path):
    (tmp_path / "mine.txt").write_text("keep")
    write_folder(with_random(random_audit(), "few"), tmp_path)
    write_folder(random_audit(), tmp_path)
    zipped = zipfile.ZipFile(io.BytesIO(zip_bytes(random_audit())))
    assert {path.name for path in tmp_path.iterdir()} == {"mine.txt", *zipped.namelist()}
    assert "link_weights.csv" not in zipped.namelist()
    assert zipped.read("links.csv") == (tmp_path / "links.csv").read_bytes()


def test_the_users_own_files_are_never_overwritten(tmp_path):
    (tmp_path / "nodes.csv").write_text("mine")
    with pytest.raises(FairEGMError, match=r"nodes\.csv"):
        write_folder(random_audit(), tmp_path)
    with pytest.raises(FairEGMError, match="not a folder"):
        write_folder(random_audit(), tmp_path / "nodes.csv")
    with pytest.raises(FairEGMError, match="Could not write"):
        write_folder(random_audit(), tmp_path / "nodes.csv" / "under")
    assert (tmp_path / "nodes.csv").read_text() == "mine"


def test_a_file_name_takes_only_letters_and_digits():
    audit = random_audit(name='../Équipe "<b>"\r\n', attribute="a/b")
    assert download_name(audit, "report.html") == "équipe-b-a-b-gfo-report.html"
