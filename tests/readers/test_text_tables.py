from itertools import pairwise, product, zip_longest

import pytest

from fairegm_core.readers.files import File
from fairegm_core.readers.options import GUESS_ALL
from fairegm_core.readers.tables import read_tables
from tests.readers.helpers import (
    EXPECTED_LINKS,
    LINKS,
    NODES,
    assert_is_the_small_graph,
    column_of,
    links_of,
    notes_of,
    pairs,
    read,
    refusal,
    rows_of,
)


def quoted(text, separator):
    return "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows_of(text))


def european(text):
    return text.replace(",", ";").replace(".", ",")


WAYS_OF_SAVING = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "cr": lambda text: text.replace("\n", "\r"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "no final newline": str.strip,
    "decimal commas": european,
    "sep line": lambda text: "sep=;\n" + european(text),
    "bars": lambda text: text.replace(",", "|"),
    "aligned with spaces": lambda text: text.replace(",", "    "),
    "space after comma": lambda text: quoted(text, ", "),
    "quoted with spaces": lambda text: quoted(text, " "),
    "title": lambda text: "Links from Monday to Friday\n\n" + text,
    "padded title": lambda text: "Staff survey,,\n,,\n" + text,
    "title with spaces": lambda text: "Links from Monday to Friday\n" + text.replace(",", " "),
    "export details": lambda text: "Source,HR system\nRows,5\n\n" + text,
    "comments": lambda text: '# one, "two\n% three\n' + text.replace("\nbob", "\n# later\nbob"),
    "commented-out row": lambda text: text + "#ann,eve\n",
    "commented header": lambda text: "# " + text,
    "empty rows": lambda text: text.replace("\n", "\n\n  \n,\n"),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "footnote": lambda text: text + "\nSource: our survey",
    "units": lambda text: text.replace("\n", "\n-,-\n", 1),
    "totals": lambda text: text + "Total,5\n",
    "repeated header": lambda text: text.replace("\nbob", "\n" + text.split("\n")[0] + "\nbob"),
    "reversed columns": lambda text: "\n".join(",".join(row[::-1]) for row in rows_of(text)),
    "pandas index": lambda text: "".join(
        f"{i - 1 if i else ''},{line}\n" for i, line in enumerate(text.splitlines())
    ),
    "R write.table": lambda text: "".join(
        (f'"{i}" ' if i else "") + line + "\n"
        for i, line in enumerate(quoted(text, " ").splitlines())
    ),
}


def read_table(name, data):
    return read_tables([File(name, data)], GUESS_ALL)[0][0].frame


@pytest.mark.parametrize("way", WAYS_OF_SAVING)
def test_any_way_of_saving_gives_the_clean_file(way):
    save = WAYS_OF_SAVING[way]
    graph = read({"a.txt": save(NODES), "b.txt": save(LINKS)})
    assert_is_the_small_graph(graph)
    assert graph.columns["score"].tolist() == ["1.5", "2.5", "0.25", "4", "3.75"]


def test_no_header_loses_no_row():
    graph = read({"a": NODES.partition("\n")[2], "b": LINKS.partition("\n")[2]})
    assert_is_the_small_graph(graph, "column 2")
    assert "no header row" in notes_of(graph)


def test_first_rows_that_look_like_headers_are_kept_when_their_ids_occur_elsewhere():
    graph = read(
        {"n": "Zoe,X\nYan,M\nann,M\nbob,M\ncy,F\ndee,F\n", "l": "Zoe,Yan\nann,bob\nbob,cy\n"}
    )
    assert links_of(graph) == pairs("Zoe-Yan ann-bob bob-cy")
    assert column_of(graph, "column 2")["Zoe"] == "X"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["José", "Zoë", "Müller", "François"]),
        ("cp1250", ["Paweł", "Małgorzata", "Dąbrowski", "Wiśniewska"]),
        ("mac_roman", ["José", "Zoë", "Müller", "François"]),
        ("cp1251", ["Анна Иванова", "Борис Петров", "Сергей Смирнов", "Дарья Попова"]),
        ("gbk", ["张伟", "王芳", "李娜", "刘洋"]),
        ("cp949", ["김민준", "이서연", "박지훈", "최수빈"]),
        ("cp932", ["田中さくら", "鈴木たろう", "佐藤はなこ", "高橋ひろし"]),
    ],
)
def test_code_pages(page, names):
    text = "from,to\n" + "".join(f"{a},{b}\n" for a, b in pairwise(names))
    graph = read({"l.csv": text.encode(page)})
    assert set(graph.ids) == set(names)
    assert "--encoding" in notes_of(graph)


def test_the_encoding_can_be_chosen():
    files = {"l.csv": "from,to\nAyşe,Doğan\n".encode("cp1254")}
    assert set(read(files, encoding="cp1254").ids) == {"Ayşe", "Doğan"}
    assert "klingon" in refusal(files, encoding="klingon")


def test_one_stray_byte_does_not_garble_the_utf8_round_it():
    graph = read({"l.csv": "from,to\nZoë,Åsa\nÅsa,".encode() + "José\n".encode("cp1252")})
    assert set(graph.ids) == {"Zoë", "Åsa", "José"}


def test_quoted_values_keep_their_spaces_commas_and_lines():
    graph = read({"l.txt": '"Lee, Ann" "Bob Ray"\n"Bob Ray" Cy\nCy "Lee, Ann"\n'})
    assert set(graph.ids) == {"Lee, Ann", "Bob Ray", "Cy"}
    table = read_table("t.csv", b'id,note\n1,"first\n# second"\n2,plain\n')
    assert table["note"].tolist() == ["first\n# second", "plain"]


def test_a_first_link_whose_ends_recur_only_far_down_is_no_header():
    names = ["".join(letters) for letters in product("abcdefghij", repeat=3)]
    text = "".join(f"{a},{b}\n" for a, b in zip(names[:500], names[500:], strict=True))
    assert len(read({"l.csv": f"{text}{names[0]},{names[1]}\n"}).links) == 501


def test_single_quotes():
    graph = read({"l.txt": "'Ann Lee' 'Bob Ray'\n'Bob Ray' Cy\n"})
    assert set(graph.ids) == {"Ann Lee", "Bob Ray", "Cy"}


def test_two_tables_on_one_sheet():
    beside = zip_longest(LINKS.split(), NODES.split(), fillvalue=",")
    for text in (f"{LINKS}\n{NODES}", "".join(f"{left},,{right}\n" for left, right in beside)):
        assert_is_the_small_graph(read({"both.csv": text}))


def test_semicolons_inside_cells_do_not_separate():
    nodes = "id,gender,tags\n" + "".join(f"{i},{'FM'[i % 2]},a;b\n" for i in range(40))
    assert list(read_table("n.csv", nodes.encode())) == ["id", "gender", "tags"]


def test_hashtags_are_not_comments():
    graph = read({"l.csv": "# tags\nsource,target\n#a,#b\n#b,#c\nplain,#a\n"})
    assert links_of(graph) == pairs("#a-#b #b-#c plain-#a")


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("id;pay\na;1.234,5\nb;900\nc;2 000\n", {}, ["1234.5", "900", "2000"]),
        ('id,pay\na,"1,234"\nb,900\nc,"2,000"\n', {}, ["1234", "900", "2000"]),
        ("id;pay\na;1,234\nb;900\nc;2,000\n", {}, ["1.234", "900", "2.000"]),
        ("id;pay\na;1,234\nb;900\nc;2,000\n", {"decimal": "."}, ["1234", "900", "2000"]),
    ],
)
def test_number_formats(text, options, expected):
    graph = read({"n.csv": text, "l.csv": "from,to\na,b\nb,c\n"}, **options)
    assert graph.columns["pay"].tolist() == expected
    assert "--decimal" in notes_of(graph)


@pytest.mark.parametrize(
    "text",
    [
        "# Directed graph\n# Nodes: 4 Edges: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n1\t4\n",
        "% sym unweighted\n% 3 4 4\n1 2\n2\t3 \n1 4\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n%\n4 4 3\n1 2\n2 3\n1 4\n",
        "1 2 {}\n2 3 {'weight': 2.5}\n1 4 {'kind': 'a b'}\n3 4 {'kind': 'x', 'weight': 0}\n",
        "(1, 2)\n(2, 3)\n(1, 4)\n",
        "1: 2 4\n2: 3\n3:\n4:\n",
        "4 6\n1 2\n2 1\n2 3\n3 2\n1 4\n4 1\n",
        "1 2 0,5\n2 3 1,5\n1 4 2,5\n3 4 0,0\n",
        "1 2\n2 3 0.5\n1 4\n3 4 0\n",
        '"","V1","V2"\n"1",1,2\n"2",2,3\n"3",1,4\n',
        ",0,1\n0,1,2\n1,2,3\n2,1,4\n",
    ],
)
def test_link_lists_from_archives_and_libraries(text):
    graph = read({"l.txt": text})
    assert (graph.ids, links_of(graph)) == (("1", "2", "3", "4"), pairs("1-2 2-3 1-4"))


def test_the_header_row_and_the_separator_can_be_chosen():
    graph = read({"l.csv": "0:1\n5:6\n6:7\n"}, separator=":", links_header=1)
    assert links_of(graph) == pairs("5-6 6-7")
    assert frozenset({"source", "target"}) in links_of(read({"l.csv": LINKS}, links_header=0))


def test_a_row_that_overflows_is_refused_and_not_shifted():
    message = refusal({"n.csv": NODES.replace("cy,M", "cy,jr,M"), "l.csv": LINKS})
    assert "Row 4" in message and "n.csv" in message


def test_a_row_may_leave_out_its_last_cells():
    graph = read({"n.csv": NODES.replace("cy,M,0.25", "cy,M"), "l.csv": LINKS})
    assert links_of(graph) == EXPECTED_LINKS and column_of(graph, "score")["cy"] == ""


@pytest.mark.parametrize("ending", ["dee", 'dee,"an'])
def test_a_cut_off_table_is_refused(ending):
    assert "cut off" in refusal({"l.csv": LINKS + ending})
