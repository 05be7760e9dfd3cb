"""A recommender's own vectors, from the upload through every page to the repaired file."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.driver import button, choose, main_text, open_page, open_url, wait_until_idle
from tests.browser.test_findings import download
from tests.browser.test_own_lists import drop
from tests.own_vectors.made import GROUPS, IDS, PEOPLE, leaning, nearest

pytestmark = pytest.mark.browser


def test_vectors_are_asked_about_repaired_shown_and_given_back(page, tmp_path):
    PEOPLE.to_csv(tmp_path / "people.csv", index=False)
    np.savez(tmp_path / "model.npz", ids=IDS, vectors=leaning())
    open_url(page, "own_lists")
    page.get_by_text("Its vectors", exact=True).click()
    expect(page.get_by_text("Its vectors, one for each person")).to_be_visible()
    drop(page, 0, tmp_path / "model.npz")
    drop(page, 2, tmp_path / "people.csv")
    page.get_by_role("button", name="The cosine").click()
    expect(page.get_by_text("150 vectors of width 12")).to_be_visible()
    button(page, "Audit and repair these vectors").click()
    expect(page.get_by_text("People who join later are not repaired")).to_be_visible()
    wait_until_idle(page)

    repaired = np.load(download(page, "Download the repaired vectors", tmp_path))["vectors"]
    before, after = (nearest(rows, rows, "cosine", k=20) for rows in (leaning(), repaired))
    kept = np.mean([np.isin(*pair) for pair in zip(before, after, strict=True)])
    assert f"{kept:.0%} of your top 20" in main_text(page)
    assert (GROUPS[after] == GROUPS[:, None]).mean() < 0.62

    for name, shown in {
        "modifications": "Where the groups moved",
        "people": "What the method changed here",
        "embeddings": "Can the group still be read?",
        "tradeoff": "Least changed within your tolerance",
        "data": "The audit is of the vectors that you uploaded",
        "train": "Suggestions kept",
    }.items():
        open_page(page, name)
        expect(page.get_by_text(shown).first).to_be_visible()
        assert "held-out" not in main_text(page).lower()
    choose(page, "Method", "FEW")
    expect(page.get_by_text("FEW does not apply to your own vectors")).to_be_visible()
