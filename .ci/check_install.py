"""Installs the project into a clean environment outside the checkout, and uses it there.

python .ci/check_install.py           a wheel built from this checkout
python .ci/check_install.py SOURCE    anything that pip installs, such as git+file:///path
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

from distributed import LocalCluster
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[1]


def install(folder: Path, source: str | None) -> Path:
    """Returns the path of the installed command."""
    if source is None:
        build = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", str(folder)]
        subprocess.run([*build, str(ROOT)], check=True)
        source = str(next(folder.glob("*.whl")))
    venv.create(folder / "environment", with_pip=True)
    commands = folder / "environment" / "bin"
    pinned = ["--constraint", str(ROOT / "requirements.txt")]
    subprocess.run([commands / "pip", "install", "-q", *pinned, source, "distributed"], check=True)
    return commands / "fairegm"


def check_audit(command: Path) -> None:
    audit = ["audit", "cora", "--sensitive", "topic", "--json", "--out", "result"]
    figures = json.loads(subprocess.check_output([command, *audit]))
    assert figures["metrics"]["dp@20"] < figures["baseline"]["dp@20"]
    assert Path("result/report.html").stat().st_size > 0
    assert b"DejaVuSans" in Path("result/summary.pdf").read_bytes()


def check_cluster(command: Path) -> None:
    """A sweep from this checkout, on a worker that runs the installed copy."""
    loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    with LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address="127.0.0.1:0"
    ) as cluster:
        address = cluster.scheduler_address
        work = ["worker", address, "--nthreads", "1", "--memory-limit", "0.9", "--no-nanny"]
        sweep = ["sweep", "karate", "--sensitive", "club", "--methods", "gfo", "--seeds", "1"]
        with subprocess.Popen([command.with_name("dask"), *work, *loopback]) as worker:
            try:
                here = [sys.executable, "-m", "fairegm_core"]
                subprocess.run([*here, *sweep, "--cluster", address], cwd=ROOT, check=True)
            finally:
                worker.kill()


def check_dashboard(command: Path) -> None:
    theme = tomllib.loads((ROOT / "dashboard/.streamlit/config.toml").read_text())["theme"]
    colour = "rgb({}, {}, {})".format(*bytes.fromhex(theme["light"]["primaryColor"][1:]))
    serve = ["--port", "0", "--no-browser"]
    with subprocess.Popen([command, *serve], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            url = re.findall(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            with sync_playwright() as playwright:
                only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
                page = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=[only_loopback]
                ).new_page()
                expect.set_options(timeout=120_000)
                page.goto(f"{url}/?graph=cora")
                expect(page.get_by_role("heading", name="2,708")).to_be_visible()
                button = page.get_by_test_id("stBaseButton-primary").first
                expect(button).to_have_css("background-color", colour)
                button.click()
                expect(
                    page.get_by_role("heading", name="With GFO, they are within")
                ).to_be_visible()
        finally:
            server.terminate()


def main(source: str | None = None) -> None:
    with TemporaryDirectory(prefix="fairegm-install-") as folder:
        os.chdir(folder)
        os.environ["FAIREGM_HOME"] = str(Path(folder) / "home")
        command = install(Path(folder), source)
        check_audit(command)
        check_cluster(command)
        check_dashboard(command)
    print("The installed command audits Cora, works in a cluster, and opens the dashboard.")


if __name__ == "__main__":
    main(*sys.argv[1:])
