from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.browser.driver import (
    button,
    main_text,
    open_page,
    open_url,
    train_sample,
    visit,
    wait_until_idle,
)

pytestmark = pytest.mark.browser


def click_a_point(page, chart):
    """Gives the name that the chart shows for the point."""
    point = chart.locator(".scatterlayer .point").first
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    name = chart.locator(".hovertext tspan.line").first.text_content()
    page.mouse.down()
    page.mouse.up()
    return name


def person(page, name):
    return page.get_by_test_id("stMain").get_by_role("heading", level=3, name=name, exact=True)


def test_a_click_on_an_embedding_opens_that_person(page):
    train_sample(page, "karate")
    open_page(page, "embeddings")
    charts = page.get_by_test_id("stPlotlyChart")
    expect(charts).to_have_count(3)
    wait_until_idle(page)
    name = click_a_point(page, charts.last)
    expect(page.get_by_role("heading", level=1, name="People")).to_be_visible()
    expect(person(page, name)).to_be_visible()
    wait_until_idle(page)

    neighbour = click_a_point(page, charts.last)
    assert neighbour != name
    expect(person(page, neighbour)).to_be_visible()

    wait_until_idle(page)
    table = page.get_by_test_id("stDataFrame").first
    first_suggestion = table.get_by_test_id("glide-cell-1-0").text_content()
    table.click(position={"x": 120, "y": 50})  # The grid is a canvas, and this is its first row.
    expect(person(page, first_suggestion)).to_be_visible()

    open_page(page, "embeddings")  # The old click must not send us back.
    expect(charts).to_have_count(3)


def lesson_result(page):
    expect(page.get_by_text("Open it in:")).to_be_visible()
    wait_until_idle(page)
    return page.get_by_text("list imbalance (DP@20) goes from").inner_text()


def test_a_lessons_url_opens_the_same_experiment_for_someone_else(page, browser, server):
    open_url(page, "learn", lesson="Repairs", lesson_seed=3)
    first = lesson_result(page)
    page.get_by_role("radio", name="FEW").click()
    expect(page.get_by_text("With FEW, list imbalance")).to_be_visible()
    taught = lesson_result(page)
    assert taught != first
    query = parse_qs(urlsplit(page.url).query)
    assert query == {"lesson": ["Repairs"], "lesson_seed": ["3"], "repair": ["FEW"]}

    with visit(browser, server) as student:
        student.goto(page.url)
        assert lesson_result(student) == taught
        button(student, "Modifications").click()
        expect(student.get_by_role("heading", name="Link by link")).to_be_visible()
        assert "by department: FEW" in main_text(student)
        assert "seed 3" in main_text(student)
