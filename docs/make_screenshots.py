"""Remakes the pictures in docs/images from the real dashboard. It needs Chromium on PATH.

python -m docs.make_screenshots
"""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect

from dashboard.parts.run_controls import LAMBDAS
from tests.browser import driver

IMAGES = Path(__file__).with_name("images")
SETTLE_MS = 1500
FILMED_STRENGTHS = (0.3, 1.0, 10.0)
FILMED_ROUNDS = (0, 2, 5, 10, 15, 20)
MOST_FILM_BYTES = 1_000_000


def shoot(page: Page, name: str, *, charts: int = 0) -> None:
    if charts:
        expect(page.locator(".js-plotly-plot")).to_have_count(charts)
    driver.wait_until_idle(page)
    page.mouse.move(0, 0)
    page.wait_for_timeout(SETTLE_MS)
    page.screenshot(path=IMAGES / f"{name}.png")


def film_playground(page: Page) -> None:
    """Real screenshots of the slider being moved, each held for about as long as a reader needs."""
    frames: list[Image.Image] = []
    lengths: list[int] = []

    def keep(milliseconds: int) -> None:
        frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
        lengths.append(milliseconds)

    def keep_result() -> None:
        driver.wait_until_trained(page)
        driver.network(page, "train_network_0")
        page.wait_for_timeout(SETTLE_MS)
        keep(1500)

    driver.train_sample(page, "workplace", recommender="ranker", lambda_f=0.01)
    keep_result()
    for strength in FILMED_STRENGTHS:
        driver.drag(page, "Strength of the repair", LAMBDAS.index(strength) / (len(LAMBDAS) - 1))
        keep(400)
        page.mouse.up()
        expect(page.get_by_text(f"GFO, λ_f = {strength:g},").first).to_be_visible()
        keep(300)
        keep_result()
    save_film("playground", frames, lengths)


def film_over_time(page: Page) -> None:
    driver.open_url(page, "over_time", graph="workplace")
    driver.button(page, "Run the simulation").click()
    expect(page.get_by_text("In this simulation")).to_be_visible(timeout=900_000)
    film, frames = driver.network(page, "over_time_film"), []
    driver.wait_until_idle(page)
    for number in FILMED_ROUNDS:
        film.scroll_into_view_if_needed()
        rail = film.locator(".slider-rail-touch-rect").bounding_box()
        assert rail is not None
        along = 10 + (rail["width"] - 20) * number / FILMED_ROUNDS[-1]
        page.mouse.click(rail["x"] + along, rail["y"] + 10)
        page.mouse.move(0, 0)
        page.wait_for_timeout(SETTLE_MS)
        frames.append(Image.open(io.BytesIO(film.screenshot())).convert("RGB"))
    save_film("over-time", frames, [900] * (len(frames) - 1) + [2500], colours=64)


def save_film(name: str, frames: list[Image.Image], lengths: list[int], colours: int = 255) -> None:
    # One palette for all the frames, so that only what has changed is stored.
    palette = frames[-1].quantize(colours, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    path = IMAGES / f"{name}.gif"
    first.save(path, save_all=True, append_images=rest, duration=lengths, loop=0)
    if (size := path.stat().st_size) > MOST_FILM_BYTES:
        raise SystemExit(f"{path.name} takes {size:,} bytes, which is too much for a README.")


def walk_through(page: Page) -> None:
    driver.open_url(page)
    shoot(page, "data", charts=3)
    driver.button(page, "Run the audit").click()
    expect(driver.button(page, "Download the report")).to_be_visible()
    shoot(page, "findings", charts=2)
    driver.open_page(page, "tradeoff")
    expect(page.get_by_text("Runs to train: 34.")).to_be_visible()
    expect(page.get_by_test_id("stProgress")).to_be_hidden()
    shoot(page, "tradeoff", charts=1)
    film_playground(page)
    driver.train_sample(page, "cora", method="few", recommender="ranker", top="5,10,20")
    for name, charts in (("embeddings", 3), ("modifications", 4), ("people", 2)):
        driver.open_page(page, name)
        shoot(page, name, charts=charts)
    film_over_time(page)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with driver.laptop() as page:
        walk_through(page)


if __name__ == "__main__":
    main()
