import hashlib

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driver import (
    button,
    choose,
    main_text,
    open_page,
    open_url,
    upload_graph,
    wait_until_idle,
)
from tests.browser.test_findings import download, open_tab
from tests.factories import HOSTILE
from tests.pdf import pdf_pages

pytestmark = pytest.mark.browser


def write_lists(staff, path, own):
    """Ten suggestions each, of which `own` are of the receiver's gender."""
    rows = []
    for place, (who, gender) in enumerate(zip(staff["id"], staff["gender"], strict=True)):
        others = pd.concat([staff[place + 1 :], staff[:place]])
        alike = others["gender"] == gender
        chosen = [*others["id"][alike][:own], *others["id"][~alike][: 10 - own]]
        rows += [(who, rank, whom) for rank, whom in enumerate(chosen, start=1)]
    pd.DataFrame(rows, columns=["who", "rank", "whom"]).to_csv(path, index=False)


def test_two_uploads_are_compared_and_one_is_named_questioned_and_signed(page, tmp_path):
    open_url(page)
    staff = pd.read_csv(upload_graph(page, tmp_path, seed=15)[0])
    for name, own in (("before.csv", 9), ("after.csv", 6)):
        write_lists(staff, tmp_path / name, own)
        open_page(page, "own_lists")
        page.locator("input[type=file]").set_input_files(tmp_path / name)
        button(page, "Audit these lists").click()
        open_tab(page, "Are groups kept apart?")
        expect(page.get_by_text(f"{10 * own} stay inside").first).to_be_visible()
        wait_until_idle(page)

    open_tab(page, "What explains it?", "Other columns")
    choose(page, "Allow for this column", "department")
    expect(page.get_by_text("may itself be a channel of bias")).to_be_visible()
    open_tab(page, "Report and files")
    typed = {
        "Name of the audit": "After the fix",
        "Name of the group “Woman”": HOSTILE[1],
        "Audited by": "Zoë Łukasik",
        "The auditor’s opinion": f"Better. {HOSTILE[3]}",
    }
    for label, text in typed.items():
        page.get_by_role("textbox", name=label).fill(text)
    button(page, "Save").click()
    expect(page.get_by_text("Saved with the audit.")).to_be_visible()
    wait_until_idle(page)
    pages = pdf_pages(download(page, "Download the summary (PDF)", tmp_path).read_bytes())
    checksum = hashlib.sha256((tmp_path / "after.csv").read_bytes()).hexdigest()
    flags = "--sensitive gender --top 5,10,20 --recommendations after.csv"
    command = f"fairegm audit staff-15.csv ties-15.csv {flags}"
    for words in (*typed.values(), "60 stay inside", "channel of bias", checksum, command):
        assert words in " ".join(pages)
    assert len(pages) == 2

    open_tab(page, "What explains it?", "Other columns")
    page.get_by_text("Measure these lists against every column").click()
    button(page, "office").click()
    expect(page.get_by_text("by office: uploaded lists")).to_be_visible()

    open_page(page, "history")
    page.get_by_text("Compare two audits").click()
    name = "uploaded lists “before.csv” · ties-15.csv, by gender"
    choose(page, "First (before)", name)
    choose(page, "Second (after)", "After the fix")
    expect(page.get_by_text("The second lists are nearer to an even mix")).to_be_visible()
    assert "90.0% 60.0% −30.0 points" in " ".join(main_text(page).split())
