"""Sets FairEGM up in an environment of its own, and starts it. It needs nothing but Python.

python start.py            opens the dashboard
python start.py test       runs the tests; further arguments go to pytest
python start.py audit ...  runs any other fairegm command

It keeps to what Python 3.8 can run, so that an old Python can find a newer one or say what to get.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
WINDOWS = os.name == "nt"
STAMP = "installed.txt"

# These follow the wheels of the PyTorch in requirements.txt. Check them when its version changes.
PYTHONS = ((3, 11), (3, 12), (3, 13), (3, 14))
OLDEST_MACOS = 14
OLDEST_GLIBC = (2, 28)
LONGEST_PATH_IN_WHEEL = 173
TORCH_BUILDS = ("cpu", "cu126", "cu130")
TORCH_INDEX = "https://download.pytorch.org/whl/"

BUILD_VARIABLE = "FAIREGM_TORCH"
LONGEST_WINDOWS_PATH = 259
GET_RUNTIME = (
    "Install Microsoft's Visual C++ Redistributable from "
    "https://aka.ms/vs/17/release/vc_redist.x64.exe and start FairEGM again."
)
GET_PYTHON = {
    "Windows": 'Get the "Windows installer (64-bit)" of Python 3.13, even for an ARM computer, '
    "from https://www.python.org/downloads/windows/",
    "Darwin": "Get the macOS installer of Python 3.13 from https://www.python.org/downloads/macos/",
    "Linux": "Install Python 3.13 and its venv module with your system's package manager",
}
ELSEWHERE = "Use another computer, or ask someone to host FairEGM for you: see docs/hosting.md."


class Computer(NamedTuple):
    system: str
    chip: str
    release: tuple[int, ...]
    """Of macOS, or of Linux's glibc. Empty where there is neither."""


class Python(NamedTuple):
    path: str
    version: tuple[int, ...]
    chip: str
    """What it was built for, which an emulator can make differ from the computer's."""
    ordinary: bool
    """CPython, in 64 bits, with its global lock."""


DESCRIBE_PYTHON = """
import json, os, platform, sys, sysconfig
chip = sysconfig.get_platform() if os.name == "nt" else platform.machine()
ordinary = platform.python_implementation() == "CPython" and sys.maxsize > 2**32
ordinary = ordinary and not sysconfig.get_config_var("Py_GIL_DISABLED")
print(json.dumps([sys.executable, sys.version_info[:2], chip, ordinary]))
"""
LOAD_RUNTIME = "import ctypes; ctypes.CDLL('msvcp140.dll'); ctypes.CDLL('vcruntime140_1.dll')"


def output_of(*command: str | Path) -> str | None:
    """None if the command is missing or fails."""
    with suppress(OSError, subprocess.SubprocessError):
        quietly = subprocess.DEVNULL
        printed = subprocess.check_output(command, stdin=quietly, stderr=quietly, timeout=120)
        return printed.decode(errors="replace")
    return None


def succeeds(*command: str | Path) -> bool:
    # To standard error, so that the first `audit --json` prints nothing but JSON.
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def numbers_in(text: str | None) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", text or "")))


# Whether this computer and one of its Pythons will do


def this_computer() -> Computer:
    import platform

    system = platform.system()
    if system == "Darwin":
        # Python's own answers are wrong under Rosetta, and in builds made for an old macOS.
        apple_chip = numbers_in(output_of("/usr/sbin/sysctl", "-n", "hw.optional.arm64")) == (1,)
        release = numbers_in(output_of("/usr/bin/sw_vers", "-productVersion"))
        return Computer(system, "arm64" if apple_chip else "x86_64", release)
    library, version = platform.libc_ver()
    return Computer(system, platform.machine(), numbers_in(version) if library == "glibc" else ())


def computer_fault(computer: Computer) -> str | None:
    needs = "PyTorch, which FairEGM trains with, needs"
    if computer.system not in GET_PYTHON:
        return f"{needs} Windows, macOS or Linux. {ELSEWHERE}"
    if computer.system == "Darwin" and computer.chip != "arm64":
        return f"{needs} a Mac with an Apple chip (M1 or later), and this has Intel's. {ELSEWHERE}"
    if computer.system == "Darwin" and () < computer.release < (OLDEST_MACOS,):
        return (
            f"{needs} macOS {OLDEST_MACOS} or later, and this is {computer.release[0]}. "
            "Update it under System Settings, General, Software Update."
        )
    if computer.system == "Linux" and (
        computer.chip not in ("x86_64", "aarch64") or computer.release < OLDEST_GLIBC
    ):
        return f"{needs} a Linux with glibc 2.28 or later, on x86-64 or ARM64. {ELSEWHERE}"
    return None


def describe(command: str | Path) -> Python | None:
    with suppress(ValueError):
        path, version, chip, ordinary = json.loads(output_of(command, "-c", DESCRIBE_PYTHON) or "")
        return Python(path, tuple(version), chip, ordinary)
    return None


def python_fault(python: Python, computer: Computer) -> str | None:
    if python.version not in PYTHONS:
        return "FairEGM needs Python 3.11 to 3.14, and this is {}.{}".format(*python.version)
    if not python.ordinary:
        return "FairEGM needs the ordinary 64-bit Python, and this is another kind"
    if python.chip != {"Windows": "win-amd64"}.get(computer.system, computer.chip):
        return f"PyTorch has no build that suits this Python's processor type ({python.chip})"
    return None


def installed_pythons() -> list[str]:
    """The one that is running, and then the others, in the places where installers put them."""
    versions = ["{}.{}".format(*version) for version in PYTHONS]
    if WINDOWS:
        listed = output_of("py", "-0p") or ""
        return [sys.executable, *re.findall(r"\w:\\.*\.exe", listed), "python"]
    folders = [*os.get_exec_path(), "/opt/homebrew/bin", "/usr/local/bin"]
    folders += [f"/Library/Frameworks/Python.framework/Versions/{each}/bin" for each in versions]
    found = (shutil.which(f"python{each}", path=folder) for each in versions for folder in folders)
    return [sys.executable, *filter(None, found)]


def choose_python(computer: Computer) -> Python:
    faults = []
    for python in filter(None, map(describe, installed_pythons())):
        if (fault := python_fault(python, computer)) is None:
            return python
        faults.append(fault)
    sys.exit(
        f"{faults[0] if faults else 'No Python could be started'}. {GET_PYTHON[computer.system]} "
        "and start FairEGM again. Your other Pythons can stay."
    )


# Where the environment goes


def leaves_room(environment: Path) -> bool:
    """Windows cannot unpack a file to a longer path, unless an administrator has allowed it."""
    packages = len(str(environment)) + len("\\Lib\\site-packages\\")
    return not WINDOWS or packages + LONGEST_PATH_IN_WHEEL <= LONGEST_WINDOWS_PATH


def environment_folder() -> Path:
    beside = ROOT / ".venv"
    if leaves_room(beside) or (beside / STAMP).exists():
        return beside
    # Not under AppData, which the Microsoft Store's Python redirects to a long path.
    away = Path.home() / ".fairegm" / hashlib.sha256(bytes(ROOT)).hexdigest()[:8]
    if not leaves_room(away):
        sys.exit("This folder's path is too long for Windows. Move the folder to C:\\FairEGM.")
    return away


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if WINDOWS else "bin/python")


def make_environment(environment: Path, computer: Computer) -> None:
    present = describe(python_in(environment))
    suits = present is not None and python_fault(present, computer) is None
    if suits and output_of(python_in(environment), "-m", "pip", "--version"):
        return
    python = choose_python(computer)
    if not succeeds(python.path, "-m", "venv", "--clear", environment):
        advice = " On Debian or Ubuntu, install python3-venv." * (computer.system == "Linux")
        sys.exit(f"Could not make {environment}. Check that you may write there.{advice}")


# Which build of PyTorch


def cuda_build(cards: str | None) -> str | None:
    """For the first card that nvidia-smi lists, as "compute capability, driver version"."""
    found = numbers_in(cards)
    if len(found) < 3:
        return None
    capability, driver = found[:2], found[2]
    if capability >= (7, 5) and driver >= 580:
        return "cu130"
    return "cu126" if (5, 0) <= capability < (10, 0) and driver >= 528 else None


def build_for_this_card() -> str | None:
    """On Linux, the ordinary wheel has CUDA. On Windows it has none."""
    query = ("nvidia-smi", "--query-gpu=compute_cap,driver_version", "--format=csv,noheader")
    cards = output_of(*query) if WINDOWS else None
    if cards and not cuda_build(cards):
        say("The NVIDIA card or its driver is too old for PyTorch, so the CPU will train.")
    return cuda_build(cards)


def install_torch(python: Path, build: str) -> bool:
    """Alone, so that no other package comes from PyTorch's index."""
    [pin] = re.findall(r"^torch==\S+", (ROOT / "requirements.txt").read_text("utf-8"), re.MULTILINE)
    configured = output_of(python, "-m", "pip", "config", "list") or ""
    own_sources = re.search(r"(index-url|no-index|find-links)=", configured)
    source = () if own_sources else ("--index-url", TORCH_INDEX + build)
    return succeeds(python, "-m", "pip", "install", "--no-deps", f"{pin}+{build}", *source)


def install(python: Path, asked: str) -> None:
    automatic = None if asked else build_for_this_card()
    if asked and not install_torch(python, asked):
        sys.exit(
            f"PyTorch's {asked} build could not be installed: see above. If pip is set to use your "
            f"own index, add {TORCH_INDEX}{asked} to PIP_EXTRA_INDEX_URL."
        )
    if automatic:
        say("Fetching PyTorch for the NVIDIA card. It is a large download.")
        if install_torch(python, automatic) and install_rest(python) and starts(python):
            return
        say("PyTorch for the NVIDIA card could not be set up, so the CPU will train.")
        succeeds(python, "-m", "pip", "uninstall", "--yes", "torch")
    if not install_rest(python):
        sys.exit(
            "Installing failed: see above. If pip lists versions of a library but not the one "
            f"asked for, that one has no build for this system. {ELSEWHERE} Otherwise check the "
            "connection and disk, and try again."
        )
    if not starts(python):
        # An old runtime is found, and then fails inside PyTorch.
        advice = f"{GET_RUNTIME} If that does not help, delete" if WINDOWS else "Delete"
        sys.exit(
            f"The installed packages do not start: see above. {advice} {python.parents[1]} "
            "and try again."
        )


def install_rest(python: Path) -> bool:
    steps = (("-r", "requirements.txt"), ("--no-deps", "--editable", "."))
    return all(succeeds(python, "-m", "pip", "install", *packages) for packages in steps)


def starts(python: Path) -> bool:
    return succeeds(python, "-c", "import torch, numba, streamlit")


# The whole


def wanted_state() -> str:
    """Changes when the set-up must be done again: new requirements, or a moved folder."""
    files = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    return hashlib.sha256(files + bytes(ROOT)).hexdigest()


def set_up(environment: Path) -> None:
    python, stamp = python_in(environment), environment / STAMP
    state, _, build = (stamp.read_text() if stamp.exists() else "").partition(" ")
    asked = os.environ.get(BUILD_VARIABLE) or build
    if python.exists() and (state, build) == (wanted_state(), asked):
        return
    if asked and asked not in TORCH_BUILDS:
        sys.exit(f"{BUILD_VARIABLE} is one of {', '.join(TORCH_BUILDS)}, not {asked!r}.")
    computer = this_computer()
    if fault := computer_fault(computer):
        sys.exit(fault)
    make_environment(environment, computer)
    if WINDOWS and output_of(python, "-c", LOAD_RUNTIME) is None:
        sys.exit(f"PyTorch needs a part of Windows that this computer lacks. {GET_RUNTIME}")
    say(f"Installing into {environment}. This takes a few minutes, once.")
    install(python, "" if computer.system == "Darwin" else asked)  # A Mac has only one build.
    say("Compiling for this processor.")
    if not succeeds(python, "-m", "fairegm_core.runs.compile_ahead"):
        say("Compiling ahead failed: see above. What is left will be compiled on first use.")
    stamp.write_text(f"{wanted_state()} {asked}")


def hand_over(python: Path, *arguments: str) -> None:
    if not WINDOWS:
        os.execv(python, [str(python), *arguments])  # so that ending this process ends the program
    process = subprocess.Popen([python, *arguments])
    try:
        sys.exit(process.wait())
    except KeyboardInterrupt:  # The program got the same Ctrl+C, and is closing down.
        sys.exit(process.wait())


def main(arguments: list[str]) -> None:
    environment = environment_folder()
    set_up(environment)
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        hand_over(python_in(environment), "-m", "pytest", *arguments[1:])
    else:
        hand_over(python_in(environment), "-m", "fairegm_core", *arguments)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit("Stopped. Run the same command to carry on.")
