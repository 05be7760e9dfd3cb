import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from fairegm_core.samples.table import load_sample
from tests.browser.driver import button, main_text, open_page, open_url, visit, wait_until_idle

pytestmark = pytest.mark.browser


def download(page, label, folder):
    with page.expect_download() as started:
        button(page, label).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def open_tab(page, title, folded=None):
    page.get_by_role("tab", name=title).click()
    wait_until_idle(page)
    part = page.locator("details:not([open]) > summary").filter(has_text=folded or "")
    if folded and part.count():
        part.click()
        wait_until_idle(page)


def opening_sentences(page):
    expect(button(page, "Download the report")).to_be_visible()
    wait_until_idle(page)
    return page.get_by_test_id("stMain").get_by_role("listitem").all_inner_texts()[:3]


def test_from_the_first_screen_to_a_report_and_a_saved_audit(page, browser, server, tmp_path):
    open_url(page)
    button(page, "Run the audit").click()
    sentences = opening_sentences(page)
    text = main_text(page)
    assert "✗ With no repair, the lists are outside your tolerance of 20%." in text
    assert (
        "✓ With GFO, they are within it." in text and "stands in for the real recommender" in text
    )
    assert page.get_by_role("tab").count() <= 6 and not any(symbol in text for symbol in "λ@")
    prose = page.get_by_test_id("stMain").locator("h1, h3, li, p").filter(visible=True)
    assert len(" ".join(prose.all_inner_texts()).split()) <= 250
    picture, last = page.locator(".js-plotly-plot").first, page.get_by_text("What next?")
    expect(picture).to_contain_text("Woman: 38%")
    assert picture.bounding_box()["y"] < last.bounding_box()["y"] < 700
    open_tab(page, "What explains it?", "Other columns")
    page.get_by_text("Measure these lists against every column").click()
    expect(button(page, "office")).to_be_visible()
    open_tab(page, "Report and files", "Downloads")
    report = download(page, "Download the report", tmp_path)
    saved = download(page, "Save the audit", tmp_path)
    everything = zipfile.ZipFile(download(page, "Everything, as a zip", tmp_path))
    names = pd.read_csv(everything.open("names.csv"))["name"]
    page.get_by_text("Name individuals in the report").click()
    open_tab(page, "Who loses?")
    (tmp_path / "named").mkdir()
    named = download(page, "Download the report", tmp_path / "named").read_text("utf-8")
    assert any(name in named for name in names)

    with visit(browser, server, offline=True) as reader:
        faults = []
        reader.on("pageerror", faults.append)
        reader.on("request", lambda request: faults.append(request.url))
        reader.goto(report.as_uri())
        assert faults == [report.as_uri()]
        charts = reader.locator("figure")
        assert charts.count() >= 8
        expect(reader.locator("figure .xtitle")).to_have_count(charts.count())
        text = reader.inner_text("body")
        assert all(sentence.split("? ", 1)[1] in text for sentence in sentences)
        assert not any(name in text for name in names)
        assert "Which attribute should I look at?" in text

    with visit(browser, server) as colleague:
        open_url(colleague, "history")
        colleague.locator("input[type=file]").set_input_files(saved)
        assert opening_sentences(colleague) == sentences


def test_uploaded_lists_are_audited_and_re_ranked(page, tmp_path):
    graph = load_sample("karate")
    clubs = dict(zip(graph.ids, graph.columns["club"], strict=True))
    rows = [
        (who, whom, 0.5 + (clubs[who] == clubs[whom]) + place / 100)
        for who in graph.ids[1:]
        for place, whom in enumerate(graph.ids)
        if who != whom
    ]
    lists = pd.DataFrame([*rows, ("stranger", graph.ids[0], 1)], columns=["a", "b", "score"])
    lists.to_csv(tmp_path / "ours.csv", index=False)

    open_url(page, graph="karate")
    open_page(page, "own_lists")
    page.locator("input[type=file]").set_input_files(tmp_path / "ours.csv")
    page.get_by_role("button", name="Yes, so keep them").click()
    button(page, "Audit these lists").click()
    assert "100% of the suggestions" in opening_sentences(page)[0]
    assert "lacks 1 id" in main_text(page) and "no list for 1 of the 34" in main_text(page)
    open_tab(page, "Are groups kept apart?")
    expect(page.get_by_text("in the top 10, 100 stay inside")).to_be_visible()

    # Each list has its 16 club mates first, so the top 20 holds 16 of them.
    page.get_by_text("Top 20", exact=True).click()
    expect(page.get_by_text("in the top 20, 80 stay inside")).to_be_visible()
    open_tab(page, "What does it cost?")
    page.get_by_text("Go no further than my tolerance needs").click()
    expect(page.get_by_text("goes from 80% to 50%")).to_be_visible()
    wait_until_idle(page)
    reranked = pd.read_csv(download(page, "Download as CSV", tmp_path), dtype=str)
    own = reranked["id"].map(clubs) == reranked["recommended"].map(clubs)
    assert own.groupby(reranked["id"]).sum().tolist() == [10] * 33
    workbook = pd.read_excel(download(page, "Download for Excel", tmp_path), engine="openpyxl")
    assert workbook.shape == reranked.shape
