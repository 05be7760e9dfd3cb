import random

import networkx as nx
import pytest
from playwright.sync_api import expect

from tests.browser.driver import button, choose, main_text, open_page, open_url, wait_until_idle
from tests.readers.helpers import workbook
from tests.readers.shapes import text

pytestmark = pytest.mark.browser


@pytest.fixture
def page(page):
    # A select box closes when the page scrolls to it.
    page.set_viewport_size({"width": 1280, "height": 1600})
    return page


def drop(page, files):
    given = [
        {"name": n, "mimeType": "application/octet-stream", "buffer": d} for n, d in files.items()
    ]
    page.get_by_test_id("stFileUploaderDropzoneInput").set_input_files(given)
    for name in files:
        expect(button(page, name).first).to_be_visible()
    wait_until_idle(page)


def club_workbook():
    """Everyone wrote to the secretary, so "To" is the wrong guess: the friend is under "About"."""
    club = nx.karate_club_graph()
    people = [[f"m{n}", side] for n, side in club.nodes(data="club")]
    letters = [[f"m{u}", "m0", f"m{v}"] for u, v in club.edges]
    return workbook(
        {"People": [["Member", "Side"], *people], "Post": [["From", "To", "About"], *letters]}
    )


def test_upload_a_workbook_correct_a_guess_and_finish_an_audit(page):
    open_url(page)
    assert "Workplace (synthetic): 600 people" in main_text(page)
    drop(page, {"club.xlsx": club_workbook()})
    expect(page.get_by_role("heading", name="34 nodes, 25 links")).to_be_visible()

    page.get_by_text("Correct how the files are read").click()
    choose(page, "The other end", "About")
    assert "34 nodes, 78 links" in main_text(page)
    # 11 of Zachary's 78 links cross, and 17 × 17 of the 561 pairs.
    assert "14% of the existing links" in main_text(page) and "about 52%" in main_text(page)

    open_page(page, "train")
    page.reload()  # Nothing is stored yet, and neither the file nor the correction may be lost.
    open_page(page, "data")
    assert "34 nodes, 78 links" in main_text(page) and button(page, "club.xlsx").first.is_visible()

    button(page, "Run the audit").click()
    expect(page.get_by_role("heading", level=1, name="Findings")).to_be_visible()
    expect(button(page, "Download the report").first).to_be_visible()
    assert "club.xlsx, by Side" in main_text(page)


def test_upload_people_and_their_clubs_answer_the_question_and_finish_an_audit(page):
    generator = random.Random(0)
    held = {person: set(generator.sample(range(1, 26), 4)) for person in range(1, 61)}
    people = text([("id", "gender"), *((person, "FM"[person % 2]) for person in held)])
    clubs = text(
        [("person", "club"), *((person, club) for person in held for club in held[person])]
    )
    links = sum(len(held[u] & held[v]) >= 2 for u in held for v in held if u < v)
    open_url(page, graph="karate")
    drop(page, {"people.csv": people.encode(), "clubs.csv": clubs.encode()})
    assert "two kinds of node" in main_text(page) and not button(page, "Run the audit").count()
    expect(page.get_by_test_id("stDataFrame").first).to_be_visible()
    open_page(page, "train")
    assert "Choose a graph first" in main_text(page)

    open_page(page, "data")
    page.get_by_role("button", name="Both ends are the same kind").click()
    button(page, "Change my answer").click()
    button(page, f"Link two of “person” when they share at least 2 ({links} links)").click()
    expect(page.get_by_role("heading", name=f"60 people, {links} links")).to_be_visible()
    wait_until_idle(page)
    assert "has things in common" in main_text(page)

    button(page, "Run the audit").click()
    expect(button(page, "Download the report").first).to_be_visible()
    assert "clubs.csv, by gender" in main_text(page)


def test_uploaded_lists_are_asked_about_too(page):
    rows = [(u, (u + step) % 34, step) for u in range(34) for step in (1, 2, 3)]
    lists = text([("user", "movie", "rank"), *rows]).encode()
    open_url(page, "own_lists", graph="karate")
    page.get_by_test_id("stFileUploaderDropzoneInput").set_input_files(
        {"name": "lists.csv", "mimeType": "text/csv", "buffer": lists}
    )
    expect(page.get_by_text("One question before the audit")).to_be_visible()
    wait_until_idle(page)
    assert not button(page, "Audit these lists").count()
    page.get_by_role("button", name="Yes, they are").click()
    button(page, "Audit these lists").click()
    expect(page.get_by_role("heading", level=1, name="Findings")).to_be_visible()


def test_a_refusal_can_be_answered_on_the_page_and_users_text_stays_text(page):
    open_url(page, graph="karate")
    nodes = "![x](y),region\n" + "<script>,NA\n**b**,EU\n<script>,Asia\n**b**,NA\n"
    drop(page, {"nodes.csv": nodes.encode(), "links.txt": b"1 2\n2 3\n"})
    assert "from 0 or from 1" in main_text(page) and not button(page, "Run the audit").count()

    button(page, "The first row is 1 (4 nodes, 2 links)").click()
    wait_until_idle(page)
    assert "2 groups: “**b**” 2 · “<script>” 2" in main_text(page)
    assert page.get_by_test_id("stMain").locator("img").count() == 0

    choose(page, "Attribute to audit", "region")
    assert "2 groups: “Asia” 1 · “EU” 1" in main_text(page)
    page.get_by_text("Change the groups").click()
    page.get_by_role("combobox", name="Values that mean").press("Backspace")
    expect(page.get_by_text("3 groups")).to_be_visible()
    open_page(page, "train")
    assert "3 groups: “Asia” 1 · “EU” 1 · “NA” 2" in main_text(page)
