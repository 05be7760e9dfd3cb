"""Remakes the pictures in docs/images from the real dashboard. It needs Chromium on PATH.

python -m docs.make_screenshots
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, expect, sync_playwright

from tests.browser import driver

IMAGES = Path(__file__).with_name("images")
SETTLE_MS = 1500


def shoot(page: Page, name: str, *, charts: int = 0) -> None:
    if charts:
        expect(page.locator(".js-plotly-plot")).to_have_count(charts)
    driver.wait_until_idle(page)
    page.mouse.move(0, 0)
    page.wait_for_timeout(SETTLE_MS)
    page.screenshot(path=IMAGES / f"{name}.png")


def walk_through(page: Page) -> None:
    driver.open_url(page)
    shoot(page, "data", charts=2)
    driver.train_sample(page, "cora", method="few")
    shoot(page, "train", charts=4)
    for name, charts in (("findings", 2), ("embeddings", 3), ("modifications", 2), ("people", 2)):
        driver.open_page(page, name)
        shoot(page, name, charts=charts)
    driver.open_page(page, "tradeoff")
    driver.button(page, "Run the sweep").click()
    expect(page.get_by_text("These runs have all finished")).to_be_visible(timeout=900_000)
    page.set_viewport_size({"width": 1280, "height": 1060})
    shoot(page, "tradeoff", charts=1)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    expect.set_options(timeout=driver.PATIENCE_MS)
    with (
        TemporaryDirectory() as home,
        driver.serve(Path(home)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=driver.CHROMIUM_FLAGS
        )
        with driver.visit(browser, server) as page:
            page.set_viewport_size({"width": 1280, "height": 800})
            walk_through(page)


if __name__ == "__main__":
    main()
