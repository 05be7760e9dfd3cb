"""A recommender's own output, from the first screen to the PDF."""

import io
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from fairegm_core.samples.log import sample_log
from fairegm_core.samples.table import load_sample
from tests.browser.driver import button, choose, main_text, open_page, open_url, wait_until_idle
from tests.browser.test_findings import download, open_tab
from tests.pdf import pdf_pages

pytestmark = pytest.mark.browser
CASES = Path(__file__).parents[1] / "own_lists/cases"


def drop(page, place, *paths):
    page.locator("input[type=file]").nth(place).set_input_files(paths)
    expect(page.get_by_text(paths[0].name[:4]).first).to_be_visible()
    wait_until_idle(page)


def summary(page, folder):
    return pdf_pages(download(page, "Download the summary (PDF)", folder).read_bytes())


def test_a_nested_export_with_no_links_goes_from_upload_to_pdf(page, tmp_path):
    open_url(page)
    page.get_by_role("link", name="Upload its lists").click()
    expect(page.get_by_text("It must say who was shown whom")).to_be_visible()
    case = CASES / "spark-parquet-folder"
    drop(page, 0, *sorted(case.glob("recs.parquet/[p_]*"), reverse=True))
    expect(page.get_by_text("Now add the table of people")).to_be_visible()
    drop(page, 1, case / "people.csv")
    expect(page.get_by_text("One list, as it was read")).to_be_visible()
    assert "in 2 parts" in main_text(page)
    button(page, "Audit these lists").click()
    open_tab(page, "Are groups kept apart?")
    expect(page.get_by_text("in the top 10, 56 stay inside")).to_be_visible()
    wait_until_idle(page)
    assert "links" not in main_text(page)
    assert page.get_by_role("listitem").first.inner_text() in summary(page, tmp_path)[0]
    open_page(page, "people")
    assert "link" not in main_text(page).lower()


def test_a_log_is_asked_about_and_goes_from_upload_to_pdf(page, tmp_path):
    graph = load_sample("workplace")
    gender = pd.Series(graph.columns["gender"].array, graph.ids)
    log = pd.read_csv(io.BytesIO(sample_log(graph)))
    ends = {f"{end} gender": gender[log[end]].array for end in ("viewer", "suggested")}
    log.assign(**ends).to_csv(tmp_path / "march.csv", sep=";", index=False)
    same = (
        pd.Series(ends["viewer gender"] == ends["suggested gender"]).groupby(log["variant"]).mean()
    )

    open_url(page, "own_lists")
    drop(page, 0, tmp_path / "march.csv")
    button(page, "Each apart").click()
    expect(button(page, "Audit these lists")).to_be_visible()
    wait_until_idle(page)
    choose(page, "What became of a suggestion", "clicked")
    button(page, "Audit these lists").click()
    verdict = "The variant “new” is within it."
    expect(page.get_by_text(verdict)).to_be_visible()
    wait_until_idle(page)
    first, second = summary(page, tmp_path)
    assert verdict in first and "At equal places" in second
    open_tab(page, "Are groups kept apart?")
    for text in (main_text(page), second):
        assert f"{same['new']:.1%} of suggestions stay inside the own group with “new”" in text
    assert f"{same['current']:.1%}" in second
    open_page(page, "history")
    assert "By “variant”: 1 of 2 outside 20%" in main_text(page)


def test_the_invented_log_takes_one_click(page):
    open_url(page)
    button(page, "Try an invented log").click()
    expect(page.get_by_text("because the variant “current” is.")).to_be_visible()
    wait_until_idle(page)
    open_tab(page, "What does it cost?")
    expect(page.get_by_text("Ratio at equal places")).to_be_visible()
