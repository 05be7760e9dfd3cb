"""Opens the dashboard."""

import argparse
import os
import socket
import sys
from dataclasses import asdict
from importlib.util import find_spec

from fairegm_core.common.errors import FairEGMError
from fairegm_core.runs.hosting import LOOPBACK, Hosting
from fairegm_core.runs.processes import send, start_module

ACCESS_CODE_VARIABLE = "FAIREGM_ACCESS_CODE"
PORTS_TO_TRY = 100
LIMITS = ("keep_hours", "quota_mb", "run_minutes")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the dashboard")
    group.add_argument(
        "--port", type=int, metavar="N", help=f"default: the first free one from {Hosting.port}"
    )
    group.add_argument("--no-browser", action="store_true", help="do not open a browser")
    group.add_argument("--workers", type=int, metavar="N", help="how many runs train at once")
    group = parser.add_argument_group("a class on one server")
    group.add_argument(
        "--share",
        nargs="?",
        const="0.0.0.0",
        metavar="ADDRESS",
        help="let other machines in, and keep each visitor's data apart; "
        "ADDRESS is where to listen (default: everywhere)",
    )
    group.add_argument(
        "--access-code",
        metavar="CODE",
        help=f"ask visitors for this code (default: ${ACCESS_CODE_VARIABLE}, if set)",
    )
    group.add_argument(
        "--login", action="store_true", help="have visitors sign in, with Streamlit's login"
    )
    group.add_argument(
        "--keep-hours",
        type=float,
        metavar="H",
        help=f"delete uploads and audits unused for this long (default: {Hosting.keep_hours:g})",
    )
    group.add_argument(
        "--quota-mb",
        type=float,
        metavar="MB",
        help=f"the disk space for each visitor (default: {Hosting.quota_mb:g})",
    )
    group.add_argument(
        "--run-minutes",
        type=float,
        metavar="M",
        help=f"stop a run that takes longer than this (default: {Hosting.run_minutes:g})",
    )


def run(arguments: argparse.Namespace) -> None:
    hosting = hosting_from(arguments)
    if hosting.shared:
        print(sharing_warning(hosting), file=sys.stderr)
    # In a process of its own, because the core does not import Streamlit.
    server = start_module("dashboard", replies=False)
    try:
        send(server.stdin, asdict(hosting))
        status = server.wait()
    finally:
        server.communicate()  # Closing its input ends it.
    if status:
        raise FairEGMError(
            "The dashboard's server ended unexpectedly. Finished audits are kept: start it "
            "again, and find them under Past audits."
        )


def hosting_from(arguments: argparse.Namespace) -> Hosting:
    shared = arguments.share is not None
    for name in ("access_code", "login", *LIMITS):
        if getattr(arguments, name) and not shared:
            raise FairEGMError(f"{_flag(name)} applies only with --share.")
    if arguments.access_code is not None and not arguments.access_code.strip():
        raise FairEGMError("--access-code is empty. Give a code, or leave the option out.")
    limits = {name: value for name in LIMITS if (value := getattr(arguments, name)) is not None}
    for name, value in limits.items():
        if not value > 0:
            raise FairEGMError(f"{_flag(name)} must be above 0, not {value:g}.")
    if arguments.workers is not None and arguments.workers < 1:
        raise FairEGMError(f"--workers must be at least 1, not {arguments.workers}.")
    if arguments.login and find_spec("authlib") is None:
        raise FairEGMError('--login needs one more package: pip install "streamlit[auth]".')
    code = (arguments.access_code or os.environ.get(ACCESS_CODE_VARIABLE, "")).strip()
    address = arguments.share or LOOPBACK
    return Hosting(
        address=address,
        port=choose_port(address, arguments.port),
        open_browser=not arguments.no_browser,
        workers=arguments.workers,
        shared=shared,
        access_code=code if shared and code else None,
        login=arguments.login,
        **limits,
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def sharing_warning(hosting: Hosting) -> str:
    gates = ["signs in"] * hosting.login + ["has the code"] * bool(hosting.access_code)
    who = " and ".join([f"can reach {hosting.address} port {hosting.port}", *gates])
    advice = "" if gates else " Add --access-code to limit who."
    return (
        f"Warning: anyone who {who} can upload graphs and train on this machine.{advice} "
        "Traffic is not encrypted unless you put HTTPS in front of it."
    )


def choose_port(address: str, asked: int | None) -> int:
    if asked is not None and not 0 <= asked <= 65535:
        raise FairEGMError(f"--port must be from 0 to 65535, not {asked}.")
    ports = range(Hosting.port, Hosting.port + PORTS_TO_TRY) if asked is None else [asked]
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    for port in ports:
        try:
            with socket.create_server((address, port), family=family) as probe:
                return int(probe.getsockname()[1])
        except OSError as error:
            reason = (
                os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown address"
            )
    raise FairEGMError(
        f"Cannot listen on {address} port {ports[0]} ({reason}). Choose another with --port."
    )
