from itertools import pairwise

import pytest

from tests.readers.helpers import (
    EXPECTED_LINKS,
    GENDERS,
    LINKS,
    NODES,
    assert_is_the_small_graph,
    column_of,
    links_of,
    notes_of,
    pairs,
    read,
    refusal,
)

BODY = LINKS.partition("\n")[2]
NO_IDS = "gender,age\nF,30\nM,41\nM,25\nF,52\n"


@pytest.mark.parametrize(
    "header",
    ["Source,Target", "FROM,TO", "id_1,id_2", "sender,receiver", "Vertex 1,Vertex 2", "wer,wen"],
)
def test_any_wording_of_the_ends(header):
    assert_is_the_small_graph(read({"n.csv": NODES, "l.csv": f"{header}\n{BODY}"}))
    assert links_of(read({"l.csv": f"{header}\n{BODY}"})) == EXPECTED_LINKS


@pytest.mark.parametrize(
    "header",
    ["Id,kind,source,hours,target", "nr,kind,coach,hours,pupil", "id,kind,mentorId,hours,pupilId"],
)
def test_ends_that_are_not_in_the_first_columns(header):
    links = f"{header}\n0,x,1,2,2\n1,x,2,2,3\n2,y,3,1,4\n3,y,4,1,5\n4,y,5,2,1\n5,x,1,2,3\n"
    expected = pairs("1-2 2-3 3-4 4-5 5-1 1-3")
    assert links_of(read({"l.csv": links})) == expected
    assert links_of(read({"l.csv": links, "n.csv": "id,g\n1,a\n2,b\n3,a\n4,b\n5,a\n"})) == expected


def test_from_and_to_may_be_years():
    links = "from,to,coach,pupil\n" + "".join(f"2019,2021,{x}\n" for x in BODY.split())
    assert_is_the_small_graph(read({"n.csv": NODES, "l.csv": links}))


def test_names_of_files_do_not_decide():
    assert_is_the_small_graph(read({"edges.csv": NODES, "nodes.csv": LINKS}))


def test_a_node_table_with_overlapping_number_columns_is_not_a_second_link_table():
    nodes = "id,gender,score_1,score_2,from,to\n" + "".join(
        f"{name},{gender},{i},{4 - i},{2010 + i},{2011 + i}\n"
        for i, (name, gender) in enumerate(GENDERS.items())
    )
    assert_is_the_small_graph(read({"a.csv": nodes, "b.csv": LINKS}))


def test_awkward_ids_stay_text_and_distinct():
    ids = ["007", "7", "NA", "null", "1234567890123456789", "1234567890123456788", "Zoë", "Zoe"]
    ids += ["1.1", "1.10", "12E3", "12000"]
    nodes = "id,g\n" + "".join(f"{x},{'ab'[i % 2]}\n" for i, x in enumerate(ids))
    chain = list(pairwise(ids))
    links = "".join(f"{a},{b}\n" for a, b in chain)
    for files in ({"n": nodes, "l": "source,target\n" + links}, {"l": links}):
        graph = read(files)
        assert sorted(graph.ids) == sorted(ids)
        assert links_of(graph) == set(map(frozenset, chain))


def test_spellings_of_one_id_are_one_node():
    spellings = ["838", "838.0", "8.38e+02", '"838"', " 838 ", '"""838"""', "838\xa0"]
    links = "source,target\n" + "".join(f"{x},{i}\n" for i, x in enumerate(spellings))
    graph = read({"l.csv": links + "1e+05,100000.0\nZoe\u0308,Zoë\n"})
    assert links_of(graph) == {frozenset({"838", str(i)}) for i in range(7)}
    assert len(graph.ids) == 10


def test_wide_digits_are_the_same_id():
    assert read({"l.csv": "source,target\n12,3\n\uff11\uff12,4\n"}).ids == ("3", "4", "12")


def test_ids_that_a_spreadsheet_rounded_are_refused():
    assert "rounded" in refusal({"l.csv": "source,target\n7.25731E+17,5\n7.25731E+17,6\n"})


@pytest.mark.parametrize(("links", "first"), [("0 1\n1 2\n", 0), ("2 3\n3 4\n", 1)])
def test_row_numbers_with_the_base_inferred(links, first):
    graph = read({"n.csv": NO_IDS, "l.txt": links})
    assert column_of(graph, "age") == {
        str(first + i): x for i, x in enumerate(["30", "41", "25", "52"])
    }
    assert f"counted from {first}" in notes_of(graph)


def test_an_unclear_base_is_asked_for():
    files = {"n.csv": NO_IDS, "l.txt": "1 2\n2 3\n"}
    assert "--first-row-number" in refusal(files)
    assert column_of(read(files, first_row_number=1), "age")["1"] == "30"
    assert column_of(read(files, first_row_number=0), "age")["1"] == "41"


def test_the_row_names_that_r_writes_are_not_ids():
    nodes = '"","gender"\n"1","F"\n"2","M"\n"3","M"\n"4","F"\n'
    graph = read({"n.csv": nodes, "l.txt": "0 1\n1 2\n2 3\n"})
    assert column_of(graph, "gender") == {"0": "F", "1": "M", "2": "M", "3": "F"}


def test_a_bare_list_of_labels():
    graph = read({"labels.txt": "1\n0\n0\n1\n", "l.txt": "0 1\n1 2\n2 3\n"})
    assert column_of(graph, "column 1") == {"0": "1", "1": "0", "2": "0", "3": "1"}


def test_links_that_are_one_off_from_the_ids_are_asked_about():
    files = {"n.csv": "id,g\n1,a\n2,b\n3,a\n4,b\n", "l.csv": "source,target\n0,1\n1,2\n2,3\n"}
    assert "--id-column" in refusal(files)
    assert links_of(read(files, id_column="(row numbers)")) == pairs("1-2 2-3 3-4")
    assert links_of(read(files, id_column="id")) == pairs("0-1 1-2 2-3")


def test_links_join_on_the_column_that_matches():
    nodes = "id,login,gender\n" + "".join(
        f"{i},{k},{v}\n" for i, (k, v) in enumerate(GENDERS.items())
    )
    graph = read({"n.csv": nodes, "l.csv": LINKS})
    assert_is_the_small_graph(graph)
    assert "Joined the links on “login”" in notes_of(graph)


@pytest.mark.parametrize(
    "links",
    ["u1,u2\nu2,u3\n", "ann,u2\nu2,u3\nu3,u4\n", "ann,1\nbob,2\ncy,1\ndee,2\n", "0,1\n1,4\n"],
)
def test_files_that_share_few_ids_are_refused_with_examples(links):
    message = refusal({"n.csv": NODES, "l.csv": "source,target\n" + links})
    assert "“ann”, “bob”" in message and ("“u2”" in message or "“1”" in message)


def test_a_node_table_for_part_of_the_network_can_be_insisted_on():
    files = {"n.csv": "id,g\nann,a\nbob,b\n", "l.csv": LINKS + "dee,eve\n"}
    assert "--id-column" in refusal(files)
    assert len(read(files, id_column="id").ids) == 5


def test_a_few_missing_ends_are_kept_with_no_group():
    graph = read({"n.csv": NODES, "l.csv": LINKS + "dee,zed\n"})
    assert column_of(graph, "gender") == GENDERS | {"zed": ""}
    assert "1 link end missing" in notes_of(graph)


def test_ends_in_other_capitals_find_their_node():
    graph = read({"n.csv": NODES, "l.csv": LINKS.replace("bob,cy", "BOB,Cy")})
    assert_is_the_small_graph(graph)
    assert "capitals" in notes_of(graph)


def test_leading_zeros_that_the_links_have_lost_make_no_new_nodes():
    nodes = "id,g\n08,a\n09,b\n10,a\n11,b\n12,a\n"
    graph = read({"n.csv": nodes, "l.csv": "from,to\n8,9\n9,10\n11,12\n"})
    assert links_of(graph) == pairs("08-09 09-10 11-12") and "leading zeros" in notes_of(graph)
    assert len(read({"n.csv": nodes, "l.csv": "from,to\n09,9\n10,11\n"}).ids) == 6


def test_links_are_merged_and_counted():
    links = "source,target,weight\na,b,1\na,b,2\nb,a,1\nc,c,1\nb,c,-1\na,c,0\nc,d,0.0\nd,,1\n"
    graph = read({"l.csv": links}, no_link="weight=(none)")
    assert (graph.ids, links_of(graph)) == (("a", "b", "c", "d"), pairs("a-b b-c"))
    for count in ("1 duplicate", "1 reversed", "1 self link", "2 links with weight 0", "1 row"):
        assert count in notes_of(graph)
    assert len(read({"l.csv": links}, weight_column="(none)").links) == 4


def test_zeros_under_an_unknown_heading_are_pointed_out():
    files = {"l.csv": "from,to,lunches\na,b,2\nb,c,0\na,c,2\n"}
    assert len(read(files).links) == 3 and "--weight-column" in notes_of(read(files))
    assert len(read(files, weight_column="lunches").links) == 2


def test_node_rows_that_disagree_are_refused_by_id_and_rows():
    message = refusal({"n.csv": "Title\n\n" + NODES + "bob,F,2.5\n", "l.csv": LINKS})
    assert "“bob”" in message and "rows 5 and 9" in message and "“gender”" in message


def test_node_rows_that_agree_are_merged():
    nodes = NODES.replace("bob,M", "bob,") + "bob,M,2.50\nann,f,1.5\n"
    assert_is_the_small_graph(read({"n.csv": nodes, "l.csv": LINKS}))


@pytest.mark.parametrize(
    "header",
    [
        "source,source_gender,target,target_gender",
        "Sender,Gender (sender),Receiver,Gender (receiver)",
        "id_1,gender_1,id_2,gender_2",
        "source,gender_x,target,gender_y",
        "coach,coach gender,pupil,pupil gender",
        "name,gender,friend,friend_gender",
        "from,gender,to,gender",
    ],
)
def test_attributes_of_both_ends_on_each_row(header):
    rows = [line.split(",") for line in BODY.split()] + [["eve", "ann"]]
    text = "".join(f"{a},{GENDERS[a]},{b},{GENDERS[b]}\n" for a, b in rows)
    graph = read({"l.csv": f"{header}\n{text}"})
    assert column_of(graph, "gender") == GENDERS
    assert links_of(graph) == EXPECTED_LINKS | pairs("ann-eve")


def test_swapping_the_ends_does_not_swap_their_attributes():
    text = "source,target,gender_1,gender_2\na,x,F,M\nb,y,F,M\n"
    graph = read({"l.csv": text}, source_column="target", target_column="source")
    assert column_of(graph, "gender") == {"a": "F", "b": "F", "x": "M", "y": "M"}


def test_an_end_whose_rows_disagree_has_no_group():
    graph = read({"l.csv": "from,to,from sex,to sex\na,b,F,M\nb,c,F,M\nc,a,M,F\n"})
    assert column_of(graph, "sex") == {"a": "F", "b": "", "c": "M"}
    assert "“b”" in notes_of(graph)


def test_contacts_with_a_time_first_and_no_header():
    ring = [(i, i % 6 + 1) for i in range(1, 7)] * 2
    text = "".join(
        f"{900 + 20 * t} {a} {b} {'AB'[a % 2]} {'AB'[b % 2]}\n" for t, (a, b) in enumerate(ring)
    )
    graph = read({"contacts.dat": text})
    assert links_of(graph) == pairs("1-2 2-3 3-4 4-5 5-6 6-1")
    assert graph.columns.iloc[:, 0].tolist() == list("BABABA")


@pytest.mark.parametrize(
    "text",
    [
        "name,gender,friend 1,friend 2\nann,F,bob,cy\nbob,M,cy,\ncy,M,dee,ann\ndee,F,,\neve,F,,\n",
        'name,gender,friends\nann,F,"bob, cy"\nbob,M,cy\ncy,M,dee; ann\ndee,F,\neve,F,\n',
    ],
)
def test_a_survey_with_a_row_for_each_person(text):
    assert_is_the_small_graph(read({"survey.csv": text}))


def test_an_organisation_chart():
    graph = read({"staff.csv": "id,gender,manager_id\n1,F,\n2,M,1\n3,M,1\n4,F,2\n"})
    assert links_of(graph) == pairs("1-2 1-3 2-4") and list(graph.columns) == ["gender"]


@pytest.mark.parametrize("text", ["a;b;c\nb;c\nc;d\ne\n", "# NetworkX\n1 2 3\n2 3\n3 4\n4\n5\n"])
def test_adjacency_lists(text):
    graph = read({"l.txt": text})
    assert len(graph.ids) == 5 and graph.links.tolist() == [[0, 1], [0, 2], [1, 2], [2, 3]]


def test_uneven_rows_that_could_be_either_are_asked_about():
    files = {"l.csv": "A,B\nB,A\nA,D\nD,B,C\nC,A,B\n"}
    assert "--layout" in refusal(files)
    assert links_of(read(files, layout="neighbours")) == pairs("A-B A-D D-B D-C C-A C-B")


def test_a_node_table_alone_is_not_read_as_links():
    for nodes in (NODES, NO_IDS * 3, "id,target\n" + "".join(f"{i},{i % 4}\n" for i in range(30))):
        assert "No links" in refusal({"n.csv": nodes})


def test_two_link_tables_are_asked_about():
    files = {"advice.csv": LINKS, "lunch.csv": "from,to\nann,eve\n", "n.csv": NODES}
    assert "--links" in refusal(files)
    graph = read(files, links="lunch.csv")
    assert links_of(graph) == pairs("ann-eve") and "advice.csv" in notes_of(graph)


def test_a_second_node_table_adds_its_columns():
    teams = "id,team\neve,z\ndee,y\ncy,x\nbob,x\nann,y\n"
    graph = read({"a.csv": NODES, "b.csv": LINKS, "c.csv": teams})
    assert_is_the_small_graph(graph)
    assert column_of(graph, "team") == {"ann": "y", "bob": "x", "cy": "x", "dee": "y", "eve": "z"}


def test_two_node_tables_may_both_go_by_row_number():
    graph = read({"a": NO_IDS, "b": "team\nx\nx\ny\ny\n", "l": "0 1\n1 2\n2 3\n"})
    assert graph.columns[["gender", "team"]].sum(axis=1).tolist() == ["Fx", "Mx", "My", "Fy"]


def test_one_hot_columns_become_one_attribute():
    nodes = "id,gender_F,gender_M,likes tea,likes jazz\n" + "".join(
        f"{name},{int(g == 'F')},{int(g == 'M')},1,{int(g == 'M')}\n" for name, g in GENDERS.items()
    )
    graph = read({"n.csv": nodes, "l.csv": LINKS})
    assert_is_the_small_graph(graph)
    assert list(graph.columns) == ["gender", "likes tea", "likes jazz"]


def test_a_label_is_a_name_only_if_it_tells_nodes_apart():
    links = "source,target\n1,2\n2,3\n3,4\n"
    named = read({"n.csv": "id,label\n1,Ann\n2,Bob\n3,\n4,Dee\n", "l.csv": links})
    classed = read({"n.csv": "id,label\n1,x\n2,y\n3,x\n4,y\n", "l.csv": links})
    assert named.names == ("Ann", "Bob", "3", "Dee") and list(named.columns) == []
    assert classed.names is None and list(classed.columns) == ["label"]


CELLS = ["0,1,1,0,0", "1,0,1,0,0", "1,1,0,2,0", "0,0,2,0,0", "0,0,0,0,0"]


def matrix(top, side, cells=CELLS):
    rows = [f"{name},{row}" if side else row for name, row in zip(GENDERS, cells, strict=True)]
    return "\n".join([top, *rows] if top else rows) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        matrix(",ann,bob,cy,dee,eve", side=True),
        matrix("Who,ann,bob,cy,dee,eve", side=True),
        "Friendships\n" + matrix(",ann,bob,cy,dee,eve", True, [r.replace("0", "") for r in CELLS]),
        matrix(",ann,bob,cy,dee,eve", True, ["-,x,x,,", ",-,x,,", ",,-,x,", ",,,-,", ",,,,-"]),
        matrix(",eve,dee,cy,bob,ann", True, [row[::-1] for row in CELLS]),
        matrix(",V1,V2,V3,V4,V5", side=True),
        matrix("ann,bob,cy,dee,eve", side=True),
        matrix("ann,bob,cy,dee,eve", side=False),
        matrix("V1,V2,V3,V4,V5", side=False),
        matrix("", side=True),
        matrix("", side=False).replace(",", " "),
    ],
)
def test_adjacency_matrices(text):
    assert_is_the_small_graph(read({"m.csv": text, "n.csv": NODES}))


def test_a_matrix_with_attributes_and_totals_beside_it():
    cells = [f"{gender},{row},7" for gender, row in zip(GENDERS.values(), CELLS, strict=True)]
    text = matrix(",gender,ann,bob,cy,dee,eve,Total", True, cells) + "Total,,2,2,4,2,0,10\n"
    graph = read({"m.csv": text})
    assert_is_the_small_graph(graph)
    assert list(graph.columns) == ["gender"]


def test_an_unlabelled_matrix_follows_numbered_ids_and_not_the_order_of_rows():
    nodes = "id,g\n4,e\n3,d\n2,c\n1,b\n0,a\n"
    graph = read({"m.csv": matrix("", side=False), "n.csv": nodes})
    assert links_of(graph) == pairs("0-1 1-2 2-3 0-2") and column_of(graph, "g")["0"] == "a"


def test_a_matrix_of_people_by_events_is_not_misread_as_links():
    text = ",e1,e2,e3\n" + "".join(f"p{i},{i % 2},{i // 2 % 2},1\n" for i in range(9))
    assert "--link-shared" in refusal({"m.csv": text})
    bare = "".join(f"{i % 2} {i // 2 % 2} 1 0 {i % 2} 1\n" for i in range(3))
    assert "No links" in refusal({"m.txt": bare})


def test_a_matrix_that_lacks_rows_says_that_it_may_be_cut_off():
    graph = read({"m.csv": matrix(",ann,bob,cy,dee,eve", True).rpartition("eve,")[0]})
    assert links_of(graph) == EXPECTED_LINKS and len(graph.ids) == 5
    assert "4 of its 5" in graph.notes[0] and "cut off" in graph.notes[0]
