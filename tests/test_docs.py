"""Runs the manual's examples, and follows its links."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import fairegm_core
from fairegm_core.cli.main import build_parser, main

ROOT = Path(__file__).parents[1]
PAGES = {
    page: page.read_text(encoding="utf-8")
    for page in (ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md")))
}


def blocks(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    found = [
        pytest.param(block, id=page.name)
        for page, text in PAGES.items()
        for block in pattern.findall(text)
    ]
    assert found
    return found


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "tests/archive/files/version1-few.fairegm", "audit.fairegm")
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("session", blocks("console"))
def test_command_examples_run(session, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in session.splitlines():
        assert main(shlex.split(line.removeprefix("$ fairegm"))) == 0, line
        assert capsys.readouterr().out


def test_every_other_command_in_the_manual_parses():
    pattern = re.compile(
        r"^(?: {4})?fairegm ((?:audit|check|compare|inspect|sweep|simulate|reproduce) [^#\n]*)",
        re.M,
    )
    commands = [command for text in PAGES.values() for command in pattern.findall(text)]
    assert commands
    for command in commands:
        assert build_parser().parse_args(shlex.split(command)).run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_pictures_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / path).resolve() if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[target], re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_public_name_exists_and_is_in_the_reference():
    for name in set(fairegm_core.__all__) - {"__version__"}:
        assert getattr(fairegm_core, name).__name__ == name
        assert f"`{name}" in PAGES[ROOT / "docs/reference.md"]
