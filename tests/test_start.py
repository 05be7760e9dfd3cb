"""start.py on computers that we lack: their commands are imitated, and nothing is fetched."""

import ast
import os
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass, field
from importlib.metadata import files
from pathlib import Path, PureWindowsPath

import pytest
from packaging.requirements import Requirement

import start
from start import Computer, Python

ROOT = Path(__file__).parents[1]
PC = Computer("Windows", "AMD64", ())
MAC = Computer("Darwin", "arm64", (14, 0))
LINUX = Computer("Linux", "x86_64", (2, 28))
CHIPS = {"Windows": "win-amd64", "Darwin": "arm64", "Linux": "x86_64"}


@dataclass
class Machine:
    """Stands in for every command that start.py runs."""

    environment: Path
    computer: Computer = LINUX
    pythons: list = field(default_factory=list)
    in_environment: Python | None = None
    cards: str | None = None
    pip_config: str = ""
    has_runtime: bool = True
    fails: object = lambda command, earlier: False
    ran: list = field(default_factory=list)

    def set_up(self, monkeypatch):
        pythons = self.pythons or [Python("python", (3, 11), CHIPS[self.computer.system], True)]
        by_path = {python.path: python for python in pythons}
        monkeypatch.setattr(start, "WINDOWS", self.computer.system == "Windows")
        monkeypatch.setattr(start, "this_computer", lambda: self.computer)
        monkeypatch.setattr(start, "installed_pythons", lambda: ["gone", *by_path])
        by_path_or_ours = by_path | {start.python_in(self.environment): self.in_environment}
        monkeypatch.setattr(start, "describe", by_path_or_ours.get)
        monkeypatch.setattr(start, "output_of", self._output_of)
        monkeypatch.setattr(start, "succeeds", self._succeeds)
        self.ran = []
        start.set_up(self.environment)
        return "\n".join(self.ran)

    def _output_of(self, *command):
        if command[0] == "nvidia-smi":
            return self.cards
        if start.LOAD_RUNTIME in command:
            return "" if self.has_runtime else None
        return self.pip_config if "config" in command else "pip 25"

    def _succeeds(self, *command):
        line, earlier = " ".join(map(str, command)), "\n".join(self.ran)
        self.ran.append(line)
        if "venv" in command:
            start.python_in(self.environment).parent.mkdir(parents=True, exist_ok=True)
            start.python_in(self.environment).touch()
        return not self.fails(line, earlier)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    monkeypatch.delenv(start.BUILD_VARIABLE, raising=False)
    return Machine(tmp_path / "environment")


@pytest.mark.parametrize(
    ("computer", "python", "advice"),
    [
        (MAC._replace(chip="x86_64"), ((3, 11), "x86_64", True), "Apple chip.*another computer"),
        (MAC._replace(release=(13, 7)), ((3, 11), "arm64", True), "macOS 14.*Software Update"),
        (MAC, ((3, 11), "x86_64", True), "x86_64.*macOS installer of Python 3.13"),
        (MAC, ((3, 9), "arm64", True), "this is 3.9.*macOS installer"),
        (PC._replace(chip="ARM64"), ((3, 13), "win-arm64", True), r"\(64-bit\).*ARM computer"),
        (PC, ((3, 15), "win-amd64", True), "3.11 to 3.14, and this is 3.15.*downloads/windows"),
        (PC, ((3, 12), "win32", False), "ordinary 64-bit"),
        (LINUX._replace(release=(2, 17)), ((3, 11), "x86_64", True), "glibc 2.28"),
        (LINUX._replace(release=()), ((3, 11), "x86_64", True), "glibc 2.28"),
        (Computer("FreeBSD", "amd64", ()), ((3, 11), "amd64", True), "Windows, macOS or Linux"),
    ],
)
def test_where_pytorch_has_no_wheel_it_says_what_to_get_before_installing(
    machine, monkeypatch, computer, python, advice
):
    machine.computer, machine.pythons = computer, [Python("python", *python)]
    with pytest.raises(SystemExit, match=advice):
        machine.set_up(monkeypatch)
    assert not machine.ran


def test_another_python_is_used_and_an_environment_from_a_wrong_one_is_remade(machine, monkeypatch):
    machine.computer = PC._replace(chip="ARM64")
    machine.pythons = [
        Python("new", (3, 15), "win-amd64", True),
        Python("native", (3, 13), "win-arm64", True),
        Python("emulated", (3, 14), "win-amd64", True),
    ]
    machine.in_environment = machine.pythons[0]
    assert machine.set_up(monkeypatch).startswith("emulated -m venv --clear")


def test_other_pythons_are_found_through_the_windows_launcher(monkeypatch):
    listed = " -V:3.15 *   C:\\Program Files\\Python315\\python.exe\r\n"
    listed += " -3.11-64    D:\\Zoë\\python.exe *\r\n"
    monkeypatch.setattr(start, "WINDOWS", True)
    monkeypatch.setattr(start, "output_of", lambda *_: listed)
    expected = ["C:\\Program Files\\Python315\\python.exe", "D:\\Zoë\\python.exe"]
    assert start.installed_pythons()[1:3] == expected


def test_a_mac_is_known_by_its_own_answers(monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Darwin")
    answers = {"hw.optional.arm64": "1\n", "-productVersion": "15.2.1\n"}
    monkeypatch.setattr(start, "output_of", lambda *command: answers.get(command[-1]))
    assert start.this_computer() == Computer("Darwin", "arm64", (15, 2, 1))
    del answers["hw.optional.arm64"]
    assert start.this_computer().chip == "x86_64"


def test_the_python_that_runs_these_tests_is_accepted():
    computer, python = start.this_computer(), start.describe(sys.executable)
    assert python.version == sys.version_info[:2]
    assert start.computer_fault(computer) is start.python_fault(python, computer) is None
    assert start.describe("no-such-python") is None


@pytest.mark.parametrize(
    ("cards", "build"),
    [
        ("8.6, 581.29\n", "cu130"),
        ("12.0, 591.44\n6.1, 591.44\n", "cu130"),
        ("8.6, 560.94\n", "cu126"),
        ("6.1, 581.29\n", "cu126"),
        ("12.0, 572.16\n", None),
        ("3.5, 474.44\n", None),
        ("[N/A], 581.29\n", None),
        (None, None),
    ],
)
def test_windows_gets_the_cuda_build_that_suits_its_card(machine, monkeypatch, cards, build):
    machine.computer, machine.cards = PC, cards
    machine.set_up(monkeypatch)
    elsewhere = [line.partition(" -m ")[2] for line in machine.ran if "--index-url" in line]
    expected = f"torch==2.13.0+{build} --index-url https://download.pytorch.org/whl/{build}"
    assert elsewhere == ([f"pip install --no-deps {expected}"] if build else [])


@pytest.mark.parametrize("step", ["+cu130", "import torch"])
def test_a_cuda_build_that_fails_gives_way_to_the_ordinary_one(machine, monkeypatch, capsys, step):
    machine.computer, machine.cards = PC, "8.6, 581.29"
    machine.fails = lambda command, earlier: step in command and "uninstall" not in earlier
    assert "-r requirements.txt" in machine.set_up(monkeypatch).partition("uninstall")[2]
    assert "the CPU will train" in capsys.readouterr().err
    assert not machine.set_up(monkeypatch), "it is set up"


@pytest.mark.parametrize(
    "config",
    ["global.index-url='https://mirror.invalid'", ":env:.no-index='1'", "user.find-links='wheels'"],
)
def test_pip_s_own_sources_are_not_overridden(machine, monkeypatch, config):
    machine.computer, machine.cards, machine.pip_config = PC, "8.6, 581.29", config
    ran = machine.set_up(monkeypatch)
    assert "+cu130" in ran and "index" not in ran


def test_linux_takes_the_small_build_only_when_asked_and_remembers_it(machine, monkeypatch):
    machine.cards = "8.6, 581.29"
    assert "torch==" not in machine.set_up(monkeypatch)
    monkeypatch.setenv("FAIREGM_TORCH", "cpu")
    assert "+cpu --index-url https://download.pytorch.org/whl/cpu" in machine.set_up(monkeypatch)
    monkeypatch.delenv("FAIREGM_TORCH")
    assert not machine.set_up(monkeypatch)
    monkeypatch.setattr(start, "wanted_state", lambda: "updated")
    assert "+cpu" in machine.set_up(monkeypatch)


@pytest.mark.parametrize(("asked", "advice"), [("cpu", "PIP_EXTRA"), ("small", "cpu, cu126")])
def test_a_build_that_was_asked_for_is_not_replaced(machine, monkeypatch, asked, advice):
    monkeypatch.setenv("FAIREGM_TORCH", asked)
    machine.fails = lambda command, earlier: "+cpu" in command
    with pytest.raises(SystemExit, match=advice):
        machine.set_up(monkeypatch)
    assert not any("requirements" in line for line in machine.ran)


def test_a_missing_or_old_visual_c_runtime_is_named(machine, monkeypatch):
    machine.computer, machine.has_runtime = PC, False
    with pytest.raises(SystemExit, match=r"vc_redist\.x64\.exe"):
        machine.set_up(monkeypatch)
    assert not any("pip install" in line for line in machine.ran)
    machine.has_runtime, machine.fails = True, lambda command, earlier: "import torch" in command
    with pytest.raises(SystemExit, match=r"vc_redist\.x64\.exe"):
        machine.set_up(monkeypatch)


def test_a_failure_to_compile_ahead_does_not_fail_the_set_up(machine, monkeypatch, capsys):
    machine.computer, machine.fails = MAC, lambda command, earlier: "compile_ahead" in command
    machine.set_up(monkeypatch)
    assert "on first use" in capsys.readouterr().err
    assert not machine.set_up(monkeypatch), "it is set up"


class WindowsFolder(PureWindowsPath):
    def exists(self):
        return False


@pytest.mark.parametrize("length", [10, 61, 62, 67, 150])
def test_pytorch_s_longest_path_fits_on_windows_from_any_folder(monkeypatch, length):
    root, home = WindowsFolder("C:\\".ljust(length, "x")), WindowsFolder(r"C:\Users\Anna Kowalska")
    monkeypatch.setattr(start, "WINDOWS", True)
    monkeypatch.setattr(start, "ROOT", root)
    monkeypatch.setattr(Path, "home", lambda: home)
    longest = max((str(file) for file in files("torch")), key=len)
    with_cuda = longest.replace("+cpu", "").replace(".dist-info", "+cu130.dist-info")
    environment = start.environment_folder()
    assert len(str(environment / "Lib/site-packages" / with_cuda)) < 260
    assert environment.is_relative_to(root if length <= 61 else home)


def test_an_old_python_can_read_start_py():
    assert ast.parse((ROOT / "start.py").read_text("utf-8"), feature_version=(3, 8)).body


def test_every_pinned_version_is_inside_its_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    pins = dict(line.split("==") for line in lines if "==" in line)
    for wanted in map(Requirement, project["dependencies"]):
        assert pins[wanted.name] in wanted.specifier


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
@pytest.mark.parametrize("status", [0, 3])
def test_the_mac_launcher_starts_from_its_own_folder_and_waits_after_a_fault(tmp_path, status):
    folder = tmp_path / "My Downloads (2)"
    folder.mkdir()
    launcher = shutil.copy(ROOT / "Start FairEGM.command", folder)
    (folder / "start.py").write_text(f"print('started'); raise SystemExit({status})")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.defpath}"}
    done = subprocess.run([launcher], env=environment, input="\n", capture_output=True, text=True)
    assert done.stdout.splitlines() == ["started", *["Press Return to close."] * bool(status)]
    assert bool(done.returncode) == bool(status)


def test_the_windows_launcher_has_windows_s_line_ends():
    text = (ROOT / "Start FairEGM.bat").read_bytes()
    assert text.isascii() and text.count(b"\n") == text.count(b"\r\n") > 0
