"""The Trade-off and Past audits pages."""

from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from dashboard.server.visitor import OWNER
from fairegm_core.archive.audit_file import audit_to_bytes
from fairegm_core.store.store import Store
from tests.browser.driver import (
    button,
    main_text,
    open_page,
    open_url,
    slider,
    train_sample,
    wait_until_idle,
)
from tests.browser.test_findings import open_tab
from tests.factories import HOSTILE, random_audit

pytestmark = pytest.mark.browser


def test_a_sweep_fills_the_chart_and_a_click_opens_a_run(page, server):
    train_sample(page, "workplace", method="base", epochs=3, seed=40, top="5,20")
    open_page(page, "tradeoff")
    expect(page.get_by_text("Runs to train: 34.")).to_be_visible()  # The first seed ran unasked.
    expect(page.locator(".legendtext", has_text="re-ranking")).to_be_visible()
    page.get_by_text("What to compare", exact=True).click()
    seeds = page.get_by_role("spinbutton", name="Number of seeds")
    seeds.fill("2")
    seeds.press("Enter")
    expect(page.get_by_text("Runs to train: 17.")).to_be_visible()
    page.get_by_text("What to compare", exact=True).click()
    button(page, "Run the sweep").click()
    expect(page.get_by_text("These runs have all finished")).to_be_visible()
    wait_until_idle(page)

    chart = page.locator(".js-plotly-plot")
    traces = {trace["name"]: trace for trace in chart.evaluate("plot => plot.data")}
    stored = [
        entry.record.metrics["dp@20"]
        for entry in Store(server.home / "runs").entries(OWNER)
        if (s := entry.record.settings).seed in (40, 41) and (s.method, s.lambda_f) == ("few", 10)
    ]
    assert len(stored) == 2
    assert traces["FEW"]["y"][-1] == pytest.approx(sum(stored) / 2)

    assert traces["Baseline"]["x"] == [0], "each run stands against its own seed's baseline"

    slider(page, "Your tolerance").press("End")
    expect(page.get_by_text("your tolerance of 50%")).to_be_visible()
    page.get_by_text("Distance from the aim", exact=True).first.click()
    expect(chart.locator(".legendtext", has_text="Your tolerance (50%)")).to_be_visible()
    expect(chart.locator(".ytitle")).to_have_text("Distance from the aim")
    wait_until_idle(page)

    marker = chart.locator(".scatterlayer .trace").nth(-2).locator(".point").last
    marker.scroll_into_view_if_needed()
    marker.hover(force=True)
    hovered = chart.locator(".hovertext tspan").first.text_content()
    marker.click(force=True)
    expect(page.get_by_role("heading", level=1, name="Findings")).to_be_visible()
    open_tab(page, "What was checked?", "The run and its data")
    expect(page.get_by_text(f"This run: {hovered}, in the top 5 and 20")).to_contain_text("seed 40")
    expect(page.get_by_text("one group’s top 20.")).to_be_visible()
    expect(slider(page, "Your tolerance")).to_have_attribute("aria-valuetext", "50%")
    page.get_by_role("radio", name="Top 5").click()
    expect(page.get_by_text("one group’s top 5.")).to_be_visible()
    open_page(page, "people")
    expect(page.get_by_role("radio", name="Top 5")).to_be_checked()


def test_a_saved_audit_opens_is_listed_and_is_deleted_with_its_data(page, server, tmp_path):
    name = " ".join([*HOSTILE, "www.example.org a@example.org :smile: -> **b** `c` #1"])
    data = audit_to_bytes(random_audit(name=name))
    cut, whole = tmp_path / "cut.fairegm", tmp_path / "whole.fairegm"
    cut.write_bytes(data[: len(data) // 2])
    whole.write_bytes(data)
    open_url(page, "history")
    page.locator("input[type=file]").set_input_files(cut)
    expect(page.get_by_text("damaged")).to_be_visible()
    page.locator("input[type=file]").set_input_files(whole)
    expect(page.get_by_role("heading", level=1, name="Findings")).to_be_visible()
    wait_until_idle(page)
    [run] = parse_qs(urlsplit(page.url).query)["run"]
    graph = run.partition("-")[0]
    assert (server.home / "runs" / graph).is_dir()

    open_page(page, "history")
    listed = page.locator(f".st-key-graph-{graph}")
    assert name in main_text(page)
    assert listed.locator("a, img, code").count() == 0
    listed.get_by_role("button", name="Delete").click()
    button(page, "Delete for good").click()
    expect(listed).to_be_hidden()
    assert not (server.home / "runs" / graph).exists()
    open_url(page, "findings", run=run)
    assert "deleted" in main_text(page)


def test_a_damaged_stored_audit_can_be_trained_again(page, server):
    train_sample(page, epochs=4, seed=50)
    store = Store(server.home / "runs")
    [run] = [entry.run for entry in store.entries(OWNER) if entry.record.settings.seed == 50]
    metrics, path = store.audit(run).metrics, store.root / run.replace("-", "/") / "audit.fairegm"
    path.write_bytes(path.read_bytes()[:-100])
    open_url(page, "findings", run=run)
    assert "damaged" in main_text(page)
    button(page, "Train it again").click()
    expect(page.locator(".js-plotly-plot").first).to_be_attached()
    assert store.audit(run).metrics == metrics
