"""The Over time page and its lesson, as a teacher and a student use them."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import (
    button,
    choose,
    main_text,
    network,
    open_page,
    open_url,
    slider,
    train_sample,
    upload_graph,
    visit,
    wait_until_idle,
)

pytestmark = pytest.mark.browser

KEEP_HEADINGS = """film => {
    window.headings = new Set();
    const keep = () => headings.add(film.textContent.match(/Repaired: .*? across/)?.[0]);
    new MutationObserver(keep).observe(film, {childList: true, subtree: true});
}"""


def answer(page):
    heading = page.get_by_role("heading", name="In this simulation")
    expect(heading).to_be_visible()
    wait_until_idle(page)
    return heading.inner_text()


def test_a_simulation_plays_joins_the_report_and_opens_for_someone_else(page, browser, server):
    train_sample(page, "karate", recommender="ranker")
    open_page(page, "over_time")
    page.get_by_text("The groups, the recommender").click()
    choose(page, "Who suggests", "Friends of friends")
    slider(page, "Doubtful").press("Home")
    wait_until_idle(page)
    button(page, "Run the simulation").click()
    taught = answer(page)
    assert "go from 14.1%" in taught and "Doubtful (0%)" in main_text(page)

    film = network(page, "over_time_film")
    film.evaluate(KEEP_HEADINGS)
    film.get_by_text("▶ Play").click()
    page.wait_for_function("window.headings.size > 3")
    assert "Repaired: 14.1% across" in page.evaluate("[...window.headings]")
    with page.expect_download() as report:
        button(page, "The audit’s report, with this").click()
    assert taught in Path(report.value.path()).read_text("utf-8")

    with visit(browser, server) as student:
        student.goto(page.url)
        assert answer(student) == taught


def test_a_run_can_be_stopped_and_one_that_is_too_large_is_refused(page):
    long = {"sensitive": "gender", "recommender": "friends", "rounds": 900, "accept": 0.1}
    open_url(page, "over_time", graph="workplace", scenario=json.dumps(long))
    expect(page.locator(".js-plotly-plot .js-line").first).to_be_attached()
    button(page, "Stop").click()
    expect(button(page, "Run it again")).to_be_visible()
    page.reload()
    expect(page.get_by_text("This simulation ended after")).to_be_visible()

    open_url(page, "over_time", graph="workplace", scenario=json.dumps(long | {"seeds": 900}))
    assert "too large: it would take about" in main_text(page)


def test_an_uploads_simulation_is_kept_until_it_is_deleted(page, tmp_path):
    open_url(page)
    upload_graph(page, tmp_path, seed=25)
    open_page(page, "over_time")
    page.get_by_text("The groups, the recommender").click()
    choose(page, "Who suggests", "Friends of friends")
    button(page, "Run the simulation").click()
    first = answer(page)

    for action in ("Open", "Delete"):
        open_url(page, "history")
        page.get_by_text("Simulations (").click()
        row = page.get_by_test_id("stExpander").get_by_test_id("stHorizontalBlock")
        row = row.filter(has_text="-25")
        button(page, action).and_(row.get_by_role("button")).click()
        if action == "Open":
            assert answer(page) == first
    expect(row).to_have_count(0)


def test_the_lesson_shows_who_pays(page):
    open_url(page, "learn", lesson="Time", readiness=20)
    answer(page)
    assert "the group “Woman” with fewer links in the doubtful case" in main_text(page)
    button(page, "Change the other assumptions").click()
    expect(page.get_by_role("heading", level=1, name="Over time")).to_be_visible()
    answer(page)
    assert "Doubtful (20%)" in main_text(page)


def test_a_logs_measured_ratio_can_be_assumed(page):
    open_url(page)
    button(page, "Try an invented log").click()
    expect(page.get_by_role("heading", level=1, name="Findings")).to_be_visible()
    open_page(page, "over_time")
    ratio = re.search(r"taken up 0\.(\d\d) times as often", main_text(page))[1]
    button(page, f"Use the measured {ratio}%").click()
    expect(page.get_by_test_id("stSlider").filter(has_text="Doubtful")).to_contain_text(f"{ratio}%")
