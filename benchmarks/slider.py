"""What a visitor waits for, timed in Chromium against a real server with an empty store.

    python -m benchmarks.slider

"Usable" is from asking for the Data page until its Run button is there. A move is from letting go
of the λ_f slider on the workplace, at a value that was never trained, until the picture is new.
"""

import statistics
import time

from playwright.sync_api import Page, expect

from dashboard.parts.run_controls import LAMBDAS
from tests.browser import driver

VISITS = 5
STRENGTH = "Strength of the repair"
LINES = """() => [...document.querySelectorAll('.st-key-train_network_0 .shapelayer path')]
    .map(path => path.getAttribute('d')).join()"""
REDRAWN = f"before => {{ const now = ({LINES})(); return now && now !== before; }}"
WATCH_FOR_BUTTON = """new MutationObserver((_, watch) => {
    if ([...document.querySelectorAll('button p')].some(p => p.textContent === 'Run the audit')) {
        window.usableAt = performance.now();
        watch.disconnect();
    }
}).observe(document, {childList: true, subtree: true})"""


def open_data(page: Page) -> tuple[float, float]:
    started = time.perf_counter()
    page.goto("/", wait_until="commit")
    driver.network(page, "data_network")
    return page.evaluate("window.usableAt") / 1000, time.perf_counter() - started


def move(page: Page, stop: int) -> float:
    before = page.evaluate(LINES)
    driver.drag(page, STRENGTH, stop / (len(LAMBDAS) - 1))
    started = time.perf_counter()
    page.mouse.up()
    page.wait_for_function(REDRAWN, arg=before, polling=20)
    seconds = time.perf_counter() - started
    expect(page.get_by_text(f"GFO, λ_f = {LAMBDAS[stop]:g},").first).to_be_visible()
    driver.wait_until_trained(page)
    return seconds


def report(what: str, seconds: list[float]) -> None:
    each = " ".join(f"{value:.2f}" for value in seconds)
    print(
        f"{what}: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s ({each})"
    )


def main() -> None:
    with driver.laptop() as page:
        page.add_init_script(WATCH_FOR_BUTTON)
        usable, drawn = open_data(page)
        print(f"Data, just after the start: usable in {usable:.2f} s, network in {drawn:.2f} s")
        driver.train_sample(page, "workplace", recommender="ranker", lambda_f=0)
        driver.network(page, "train_network_0")
        report("Slider to picture", [move(page, stop) for stop in range(3, len(LAMBDAS))])
        visits = [open_data(page) for _ in range(VISITS)]
        report("Data, later: usable", [usable for usable, _ in visits])
        report("Data, later: network", [drawn for _, drawn in visits])


if __name__ == "__main__":
    main()
