"""The check of the pins, against a folder of empty wheels in place of an index."""

import runpy
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

CHECK = runpy.run_path(str(Path(__file__).parents[1] / ".ci/check_pins.py"))
MAC, WINDOWS, *_ = CHECK["PLATFORMS"]


def write_wheel(folder, name, platform, needs=""):
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-{platform}.whl", "w") as wheel:
        about = f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{needs}"
        wheel.writestr(f"{name}-1.dist-info/METADATA", about)
        wheel.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0\n")


def test_a_dependency_for_macs_with_a_wheel_for_a_later_macos_is_found(tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    write_wheel(tmp_path, "top", "any", 'Requires-Dist: below; sys_platform == "darwin"\n')
    write_wheel(tmp_path, "below", "macosx_99_0_arm64")
    wanted, count_wheels = [Requirement("top==1")], CHECK["count_wheels"]
    assert count_wheels(wanted, WINDOWS, "3.13") == 1
    with pytest.raises(LookupError, match="below"):
        count_wheels(wanted, MAC, "3.13")
    write_wheel(tmp_path, "below", "macosx_11_0_arm64")
    assert count_wheels(wanted, MAC, "3.13") == 2
