"""Training in the browser, in the right order and in the wrong ones."""

import pytest
from playwright.sync_api import expect

from dashboard.navigation import VIEWS
from fairegm_core.values.settings import MAX_EPOCHS
from tests.browser.driver import (
    button,
    choose,
    main_text,
    open_page,
    open_url,
    train_sample,
    upload_graph,
    visit,
    wait_until_idle,
    wait_until_trained,
)
from tests.browser.test_findings import open_tab

pytestmark = pytest.mark.browser

LAST_EPOCHS_WHILE_TRAINING = """() => {
    const stop = [...document.querySelectorAll('button p')].some(p => p.innerText === 'Stop');
    const last = key => document.querySelector(`.st-key-curve_${key} .js-plotly-plot`)
        ?.data?.reduce((sum, trace) => sum + trace.x.at(-1), 0);
    const epochs = [last('reconstruction_loss'), last('link_divergence')];
    return stop && epochs.every(Boolean) && epochs;
}"""


def set_epochs(page, epochs):
    field = page.get_by_role("spinbutton", name="Epochs")
    if not field.is_visible():
        page.get_by_text("Expert settings").click()
    field.fill(str(epochs))
    field.press("Enter")
    wait_until_idle(page)


def see_curves_grow(page):
    first = page.wait_for_function(LAST_EPOCHS_WHILE_TRAINING).json_value()
    later = f"first => (({LAST_EPOCHS_WHILE_TRAINING})() || []).filter((e, i) => e > first[i])[1]"
    page.wait_for_function(later, arg=first)


def train_and_open_every_page(page, epochs, description):
    open_page(page, "train")
    set_epochs(page, MAX_EPOCHS)  # Too long a run for a moved control to start it.
    page.get_by_role("radio", name="Autoencoder").click()
    wait_until_idle(page)
    page.get_by_text("Fit to my tolerance").click()
    wait_until_idle(page)
    assert "Press Train" in main_text(page)
    button(page, "Train").click()
    see_curves_grow(page)  # However quick the computer, this run outlasts two redraws.
    button(page, "Stop").click()
    expect(button(page, "Stop")).to_have_count(0)
    set_epochs(page, epochs)
    button(page, "Train").click()
    wait_until_trained(page)
    for name in VIEWS:
        open_page(page, name)
        assert page.get_by_test_id("stAlertContentError").all_inner_texts() == [], name
        if name == "findings":  # It keeps the settings below the answer.
            subject, _, settings = description.partition("GFO")
            expect(page.get_by_text(f"{subject}GFO").first).to_be_visible()
            open_tab(page, "What was checked?", "The run and its data")
            expect(page.get_by_text(f"This run: GFO{settings}")).to_be_visible()
        if name in ("embeddings", "modifications", "people"):
            expect(page.get_by_text(description).first).to_be_visible()
        if name in ("findings", "tradeoff", "embeddings", "modifications", "people"):
            expect(page.locator(".js-plotly-plot").first).to_be_attached()


def test_from_uploaded_files_through_every_page(page, tmp_path):
    open_url(page, graph="karate")
    upload_graph(page, tmp_path, size=70, seed=1)
    train_and_open_every_page(
        page, 40, "by gender: GFO, λ_f = 1, in the top 5, 10 and 20, targeted schedule, 40 epochs"
    )

    page.reload()
    open_page(page, "train")
    assert "graph=" not in page.url
    expect(button(page, "See the findings")).to_be_visible()
    assert "differ" not in main_text(page), "the graph and its settings come back too"


def test_results_before_training_lead_somewhere(page):
    open_url(page, "findings")
    page.get_by_role("link", name="Go to Data").click()
    expect(button(page, "Run the audit")).to_be_visible()
    open_page(page, "embeddings")
    page.get_by_role("link", name="Go to Train").click()
    expect(button(page, "Train")).to_be_visible()


def test_a_run_outlasts_a_refresh_and_other_choices_until_it_is_stopped(page):
    run = f"Workplace (synthetic), by gender: FEW, λ_f = 1, targeted schedule, {MAX_EPOCHS} epochs"
    open_url(page, "train", graph="workplace", method="few", epochs=MAX_EPOCHS)
    before = page.wait_for_function(LAST_EPOCHS_WHILE_TRAINING).json_value()
    page.reload()
    assert page.wait_for_function(LAST_EPOCHS_WHILE_TRAINING).json_value() > before

    choose(page, "Attribute to audit", "department")
    expect(page.get_by_text("Your present choices differ")).to_be_visible()
    open_page(page, "findings")
    assert run in main_text(page)
    assert "since chosen another attribute" in main_text(page)
    see_curves_grow(page)  # This is where "Run the audit" leads.
    open_page(page, "data")
    choose(page, "A sample", "Karate club")
    open_page(page, "findings")
    assert run in main_text(page)
    assert "since chosen another graph (Karate club)" in main_text(page)

    button(page, "Stop").click()
    expect(page.get_by_text("This run did not finish")).to_be_visible()
    open_url(page, "train", graph="workplace", method="few", epochs=MAX_EPOCHS)
    expect(button(page, "Train it again")).to_be_visible()
    assert not button(page, "Stop").is_visible(), "a refresh must not start it again"


def findings_text(page):
    expect(page.locator(".js-plotly-plot .xtitle")).to_have_count(2)
    open_tab(page, "What was checked?", "The run and its data")
    expect(page.get_by_text("This run:")).to_be_visible()
    return main_text(page)


def test_a_shared_link_opens_the_same_experiment(page, browser, server):
    open_url(page, "train", graph="karate")
    page.get_by_text("Joint (the paper's algorithm)").click()
    wait_until_idle(page)
    set_epochs(page, 12)
    choose(page, "Method", "CFO")
    wait_until_trained(page)
    open_page(page, "findings")
    findings = findings_text(page)
    assert (
        "CFO (c = 10), λ_f = 1, in the top 5, 10 and 20, joint schedule, 12 epochs, seed 0"
        in findings
    )
    assert "run=" not in page.url

    with visit(browser, server) as other:
        other.goto(page.url)
        wait_until_idle(other)
        assert findings_text(other) == findings
        open_page(other, "train")
        assert "differ" not in main_text(other)
        expect(other.get_by_role("radio", name="Joint")).to_be_checked()
        expect(other.get_by_role("combobox", name="Method")).to_have_value("CFO")


def test_back_and_a_second_tab_each_show_their_own_run(page):
    train_sample(page, method="gfo", epochs=5)
    second = page.context.new_page()
    train_sample(second, "workplace", method="cfo", epochs=5)
    second.close()

    open_page(page, "findings")
    assert "Karate club, by club: GFO" in main_text(page)
    open_page(page, "train")
    choose(page, "Method", "FEW")
    button(page, "Train").click()
    expect(page.get_by_text("by club: FEW")).to_be_visible()
    page.go_back()
    expect(page.get_by_text("by club: GFO")).to_be_visible()
    expect(page.get_by_role("combobox", name="Method")).to_have_value("GFO")
    page.go_back()
    expect(page.get_by_role("heading", level=1, name="Findings")).to_be_visible()
    wait_until_idle(page)
    assert "by club: GFO" in main_text(page)
    assert "since chosen" not in main_text(page)


def test_a_link_that_cannot_be_opened_says_why(page):
    open_url(page, "train", graph="pyproject.toml")
    assert "It names no sample" in main_text(page)
    open_url(page, "train", graph="karate", seed="many")
    assert "Its seed cannot be 'many'" in main_text(page)


def test_from_cora_through_every_page(page):
    open_url(page, graph="karate")
    choose(page, "A sample", "Cora")
    train_and_open_every_page(page, 60, "Cora, by topic: GFO")
