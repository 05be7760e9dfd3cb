import pytest
from playwright.sync_api import expect

from dashboard.server.visitor import OWNER
from fairegm_core.store.store import Store
from tests.browser.driver import drag, network, slider, train_sample, wait_until_trained

pytestmark = pytest.mark.browser
STRENGTH = "Strength of the repair"
PICTURE = """plot => ({
    places: plot._fullData.filter(t => t.customdata).map(t => [...t.x, ...t.y]),
    across: plot.layout.shapes.find(s => s.name === 'Across groups').path.split('M').length - 1,
})"""


def test_releasing_the_slider_trains_again_and_the_picture_keeps_its_places(page, server):
    page.set_viewport_size({"width": 1366, "height": 768})
    train_sample(page, "workplace", recommender="ranker", lambda_f=0.001, seed=14)
    before = network(page, "train_network_0").evaluate(PICTURE)

    drag(page, STRENGTH, 1)
    page.mouse.up()
    expect(page.get_by_text("by gender: GFO, λ_f = 100,").first).to_be_visible()
    slider(page, STRENGTH).press("ArrowLeft")
    expect(page.get_by_text("by gender: GFO, λ_f = 30,").first).to_be_visible()
    wait_until_trained(page)

    entries = Store(server.home / "runs").entries(OWNER)
    records = [entry.record for entry in entries if entry.record.settings.seed == 14]
    assert all(record.finished for record in records), "a run that was overtaken is gone"
    [record] = [record for record in records if record.settings.lambda_f == 30]
    same = record.metrics["same_group@20"]
    expect(page.get_by_text(f"With GFO: {1 - same:.0%} cross groups")).to_be_visible()
    expect(page.get_by_test_id("stMetricValue").first).to_contain_text(f"→ {same:.0%}")
    after = network(page, "train_network_0").evaluate(PICTURE)
    assert after["places"] == before["places"]
    assert after["across"] / 600 == pytest.approx(1 - same, abs=0.07)
    assert after["across"] > 2 * before["across"]
    runs = page.locator(".st-key-train_runs .scatterlayer .point")
    expect(runs).to_have_count(len(records) + 1)  # And the baseline.

    for key in ("train_network_0", "curve_ranking_loss", "curve_gap", "train_runs"):
        expect(page.locator(f".st-key-{key}")).to_be_in_viewport(ratio=0.99)
    expect(slider(page, STRENGTH)).to_be_focused()
