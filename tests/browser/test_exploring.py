from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from fairegm_core.samples.table import load_sample
from tests.browser.driver import (
    button,
    hover_a_point,
    main_text,
    network,
    open_page,
    open_url,
    slider,
    train_sample,
    visit,
    wait_until_idle,
)

pytestmark = pytest.mark.browser

AT_THE_PLACES_OF = """chart => {
    const plots = [...document.querySelectorAll('.js-plotly-plot')];
    const places = plot => plot._fullData.map(trace => [...trace.x]).join();
    const still = !plots[2]._transitioning && !plots[2]._transitionData._animationRaf;
    return chart === 1 ? places(plots[2]) === places(plots[1])
        : still && places(plots[2]) !== places(plots[1]);
}"""


def click_a_point(page, chart):
    name = hover_a_point(page, chart)
    page.mouse.down()
    page.mouse.up()
    return name


def person(page, name):
    return page.get_by_test_id("stMain").get_by_role("heading", level=3, name=name, exact=True)


def test_the_network_and_the_maps_lead_to_people(page):
    open_url(page, graph="karate")
    plot = network(page, "data_network")
    expect(plot.locator(".scatterlayer .point")).to_have_count(34)
    assert plot.locator(".shapelayer path").first.get_attribute("d").count("M") == 78
    assert page.locator("canvas[class*=gl-]").count() == 0
    width = "plot => plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0]"
    whole = plot.evaluate(width)
    plot.get_by_role("button", name="Zoom in").press("Enter")
    assert plot.evaluate(width) < whole

    graph = load_sample("karate")
    page.get_by_role("searchbox", name="Find in the network").fill(graph.ids[33])
    page.keyboard.press("Enter")
    expect(page.get_by_text("has 17 links, with 14 inside the own group")).to_be_visible()
    button(page, "Audit, and open in People").press("Enter")
    expect(person(page, graph.ids[33])).to_be_visible()
    open_page(page, "data")
    name = click_a_point(page, network(page, "data_network"))
    expect(person(page, name)).to_be_visible()

    train_sample(page, "karate")
    open_page(page, "embeddings")
    charts = page.get_by_test_id("stPlotlyChart")
    expect(charts).to_have_count(3)
    wait_until_idle(page)
    button(page, "Play the move").press("Enter")
    for chart in (1, 2):  # It goes to the baseline's places, and then back to its own.
        page.wait_for_function(AT_THE_PLACES_OF, arg=chart)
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


def test_learn_starts_on_the_ranker_and_a_link_that_names_none_keeps_the_autoencoder(page):
    def run():
        expect(page.get_by_text("Open it in:")).to_be_visible()
        wait_until_idle(page)
        return page.get_by_text("This run is").inner_text()

    open_url(page, "history")
    open_page(page, "learn")
    first = run()
    assert "on the ranker" in first
    page.get_by_role("radio", name="Time").click()  # It has no choice of recommender.
    expect(slider(page, "Doubtful")).to_be_visible()
    button(page, "Stop").click()
    page.get_by_role("radio", name="Bias").click()
    assert run() == first
    page.reload()
    assert run() == first

    open_url(page, "learn")
    assert run() == first.replace("on the ranker, ", "")


def test_a_lessons_url_opens_the_same_experiment_for_someone_else(page, browser, server):
    open_url(page, "learn", lesson="Repairs", lesson_seed=3)
    first = lesson_result(page)
    expect(page.get_by_text("Towards whom each group was moved")).to_be_visible()
    page.get_by_role("radio", name="FEW").click()
    expect(page.get_by_text("With FEW, list imbalance")).to_be_visible()
    taught = lesson_result(page)
    assert taught != first
    network(page, "learn_links")
    query = parse_qs(urlsplit(page.url).query)
    assert query == {"lesson": ["Repairs"], "lesson_seed": ["3"], "repair": ["FEW"]}

    with visit(browser, server) as student:
        student.goto(page.url)
        assert lesson_result(student) == taught
        button(student, "Modifications").click()
        expect(student.get_by_role("heading", name="Link by link")).to_be_visible()
        assert "by department: FEW" in main_text(student)
        assert "seed 3" in main_text(student)
