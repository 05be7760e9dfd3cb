"""Asks pip whether requirements.txt has wheels for each platform and Python that start.py accepts.

    python .ci/check_pins.py

It installs nothing, but needs the package index, so it is no part of the tests. pip judges a
requirement's markers by the computer that it runs on. So each pin is asked for alone, and the pins'
own dependencies are then followed here, with the markers of the platform in question.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

import start  # noqa: E402

SOURCE_ONLY = {"odfpy"}
"""Plain Python with no wheel at all, which pip builds anywhere."""


class Platform(NamedTuple):
    name: str
    tags: list[str]
    sys_platform: str
    system: str
    machine: str


def linux(chip: str) -> Platform:
    """pip widens a macOS tag to the older ones by itself, but not a glibc tag."""
    major, minor = start.OLDEST_GLIBC
    tags = [f"manylinux_{major}_{each}_{chip}" for each in range(minor, 4, -1)]
    name = f"Linux {chip}, glibc {major}.{minor}"
    return Platform(name, [*tags, f"manylinux2014_{chip}"], "linux", "Linux", chip)


MACOS = start.OLDEST_MACOS
PLATFORMS = (
    Platform(f"macOS {MACOS} arm64", [f"macosx_{MACOS}_0_arm64"], "darwin", "Darwin", "arm64"),
    Platform("Windows x64", ["win_amd64"], "win32", "Windows", "AMD64"),
    linux("x86_64"),
    linux("aarch64"),
)


def pins() -> list[Requirement]:
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    return [Requirement(line) for line in lines if line and not line.startswith("#")]


def needs_of(wanted: list[str], platform: Platform, python: str) -> dict[str, list[str]]:
    """What the wheel of each package requires. Raises LookupError if one has no wheel."""
    command = [sys.executable, "-m", "pip", "install", "--dry-run", "--quiet", "--report", "-"]
    command += ["--ignore-installed", "--no-deps", "--only-binary", ":all:", "--target", "unused"]
    command += ["--python-version", python, *(f"--platform={tag}" for tag in platform.tags)]
    done = subprocess.run([*command, *wanted], capture_output=True, encoding="utf-8")
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if line.startswith("ERROR")]
        raise LookupError(errors[-1] if errors else done.stderr)
    found = (each["metadata"] for each in json.loads(done.stdout)["install"])
    return {canonicalize_name(each["name"]): each.get("requires_dist", []) for each in found}


def count_wheels(wanted: list[Requirement], platform: Platform, python: str) -> int:
    markers = {
        "sys_platform": platform.sys_platform,
        "platform_system": platform.system,
        "platform_machine": platform.machine,
        "os_name": "nt" if platform.system == "Windows" else "posix",
        "python_version": python,
        "python_full_version": f"{python}.0",
    }
    seen = set(SOURCE_ONLY)
    while wanted := [each for each in wanted if canonicalize_name(each.name) not in seen]:
        needs = needs_of([f"{each.name}{each.specifier}" for each in wanted], platform, python)
        seen.update(needs)
        wanted = [
            need
            for each in wanted
            for need in map(Requirement, needs[canonicalize_name(each.name)])
            if need.marker is None
            or any(need.marker.evaluate(markers | {"extra": x}) for x in ("", *each.extras))
        ]
    return len(seen - SOURCE_ONLY)


def main() -> int:
    failed = False
    for platform in PLATFORMS:
        for python in ("{}.{}".format(*version) for version in start.PYTHONS):
            try:
                outcome = f"{count_wheels(pins(), platform, python)} wheels found"
            except LookupError as error:
                outcome, failed = str(error), True
            print(f"{platform.name}, Python {python}: {outcome}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
