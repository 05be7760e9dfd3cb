import socket

import pytest

from fairegm_core.cli.main import build_parser, main
from fairegm_core.cli.serve import hosting_from, sharing_warning
from fairegm_core.runs.hosting import LOOPBACK, Hosting
from fairegm_core.store.allowance import Allowance


def hosting(*options):
    return hosting_from(build_parser().parse_args(options))


@pytest.fixture
def busy_port():
    with socket.create_server((LOOPBACK, 0)) as taken:
        yield taken.getsockname()[1]


def test_it_is_private_unless_asked(monkeypatch):
    monkeypatch.setenv("FAIREGM_ACCESS_CODE", "otter")
    private = hosting("--port", "0")
    assert (private.address, private.shared, private.access_code) == (LOOPBACK, False, None)
    shared = hosting("--port", "0", "--share", LOOPBACK)
    assert (shared.shared, shared.access_code) == (True, "otter")
    assert "has the code" in sharing_warning(shared)
    assert "Add --access-code" in sharing_warning(Hosting(shared=True))


def test_only_a_shared_server_limits_its_visitors():
    shared = ("--port", "0", "--share", LOOPBACK)
    assert hosting("--port", "0").allowance is None
    assert hosting(*shared).allowance == Allowance(megabytes=2000, minutes=60)
    chosen = hosting(*shared, "--quota-mb", "50", "--run-minutes", "inf")
    assert chosen.allowance == Allowance(megabytes=50, minutes=float("inf"))


def test_a_busy_default_port_is_passed_over(busy_port, monkeypatch):
    monkeypatch.setattr(Hosting, "port", busy_port)
    assert hosting().port > busy_port


def test_a_busy_chosen_port_is_refused(busy_port, capsys):
    assert main(["--port", str(busy_port)]) == 2
    assert f"port {busy_port}" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options",
    [
        ["--access-code", "otter"],
        ["--port", "70000"],
        ["--workers", "0"],
        ["--share", LOOPBACK, "--keep-hours", "nan"],
        ["--share", LOOPBACK, "--access-code", " "],
        ["--quota-mb", "10"],
        ["--run-minutes", "10"],
        ["--share", LOOPBACK, "--quota-mb", "0"],
        ["--share", LOOPBACK, "--run-minutes", "-1"],
    ],
)
def test_options_that_cannot_work_are_refused(options, capsys):
    assert main(options) == 2
    assert options[-2] in capsys.readouterr().err
