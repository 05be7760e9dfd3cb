"""Names that look like HTML, Markdown or formulas must stay text on every page."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from dashboard.navigation import VIEWS
from fairegm_core.samples.synthetic import workplace
from tests.browser.driver import (
    button,
    choose,
    hover_a_point,
    main_text,
    network,
    open_page,
    open_url,
    slider,
    wait_until_idle,
    wait_until_trained,
)

pytestmark = pytest.mark.browser

# If any of these came alive, it would give an element whose text or address is "evil".
GROUPS = ("<script>evil()</script>", "![x](evil)", "<a href='evil'>=1+1</a>")
MARKUP = "![x](evil) [x](evil) <img src=evil> <s>evil</s> ~~evil~~ :red[evil] $evil$"
NAMED_IN = {"train": ".st-key-train_network_0 .legendtext", "findings": ".ytick"}
LIVE = """() => [...document.querySelectorAll(
    'img, image, a, script, del, s, .katex, .stMarkdownColoredText, tspan[style*=line-through]'
)].filter(element => {
    const address = ['src', 'href', 'xlink:href'].map(name => element.getAttribute(name)).join();
    return /(^|,)evil(,|$)/.test(address) || /^evil/.test(element.textContent);
}).map(element => element.outerHTML.slice(0, 200))"""


def write_files(folder):
    graph = workplace(size=60)
    ids = [f"{MARKUP} {node}" for node in range(60)]
    nodes = {
        "id": ids,
        f"gender {MARKUP}": [GROUPS[node % 3] if node else "" for node in range(60)],
        f"office {MARKUP}": [f"{node % 4} {MARKUP}" for node in range(60)],
    }
    links = [(ids[u], ids[v]) for u, v in graph.links]
    tables = {
        "![x](evil) nodes.csv": pd.DataFrame(nodes),
        "[x](evil) links.csv": pd.DataFrame(links, columns=["source", "target"]),
        "![x](evil) lists.csv": pd.DataFrame([*links, (ids[0], MARKUP)], columns=["who", MARKUP]),
    }
    for name, table in tables.items():
        table.to_csv(folder / name, index=False)
    return [folder / name for name in tables]


def test_they_stay_text_on_every_page_and_in_the_report(page, tmp_path):
    *graph_files, lists = write_files(tmp_path)

    def check(where):
        wait_until_idle(page)
        assert page.evaluate(LIVE) == [], where

    def check_with_tabs(where):
        check(where)
        for tab in page.get_by_role("tab").all():
            tab.click()
            check(f"{where}, {tab.inner_text()}")
            for folded in page.locator("summary").filter(visible=True).all() * (
                where == "findings"
            ):
                folded.click()
                check(f"{where}, {folded.inner_text()}")

    open_url(page, graph="karate")
    page.locator("input[type=file]").set_input_files(graph_files)
    expect(page.get_by_text("60 people").or_(page.get_by_text("60 nodes")).first).to_be_visible()
    wait_until_idle(page)
    network(page, "data_network")
    page.get_by_role("searchbox", name="Find in the network").fill("evil$ 17")
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-data_network .annotation")).to_contain_text("![x](evil)")
    check("data")
    page.get_by_role("searchbox", name="Find in the network").fill("")
    page.keyboard.press("Enter")
    expect(page.locator(".st-key-data_network .annotation")).to_have_count(0)
    assert MARKUP[:20] in hover_a_point(page, network(page, "data_network"))
    check("data, under the pointer")
    button(page, "Run the audit").click()
    expect(button(page, "Download the report")).to_be_visible()
    open_page(page, "train")  # These lists are within the tolerance, so a search changes nothing.
    slider(page, "Strength of the repair").press("End")
    expect(page.get_by_text("GFO, λ_f = 100").first).to_be_visible()
    wait_until_trained(page)
    for name in [name for name in VIEWS if name != "learn"]:  # Lessons use samples only.
        open_page(page, name)
        if name == "embeddings":
            expect(page.get_by_test_id("stPlotlyChart")).to_have_count(3)
        if name in NAMED_IN:
            expect(page.locator(NAMED_IN[name], has_text="![x](evil)").first).to_be_attached()
        check_with_tabs(name)

    for method, key in (("FEW", "modifications_links"), ("CFO", "modifications_added")):
        open_page(page, "train")
        choose(page, "Method", method)
        expect(page.get_by_text(f": {method}").first).to_be_visible()
        wait_until_trained(page)
        open_page(page, "modifications")
        expect(network(page, key).locator(".legendtext", has_text="![x](evil)")).to_be_attached()
        expect(page.locator(".xtick", has_text="![x](evil)").first).to_be_attached()
        check_with_tabs(f"{method}'s modifications")

    open_page(page, "own_lists")
    page.locator("input[type=file]").set_input_files(lists)
    expect(page.get_by_text("Is each pair listed once?")).to_be_visible()
    check("the question on own lists")
    button(page, "Yes, so count it in both people’s lists").click()
    expect(button(page, "Audit these lists")).to_be_visible()
    check("own lists")
    button(page, "Audit these lists").click()
    page.get_by_role("tab", name="Report and files").click()
    page.get_by_text("Name individuals in the report").click()
    check("findings of own lists")
    page.get_by_role("tab", name="Who loses?").click()
    check("exposure of own lists")
    assert all(group in main_text(page) for group in GROUPS)
    assert "![x](evil)" in page.locator(".ytick").all_text_contents()

    with page.expect_download() as started:
        button(page, "Download the report").click()
    started.value.save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".ytick", has_text="![x](evil)").first).to_be_visible()
    assert "Individuals" in page.inner_text("body")
    assert all(group in page.inner_text("body") for group in GROUPS)
    assert page.evaluate(LIVE) == []

    page.set_content(MARKUP)  # Unescaped, the same text is caught.
    assert len(page.evaluate(LIVE)) == 2
