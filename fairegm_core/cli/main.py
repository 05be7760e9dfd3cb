"""The fairegm command: parses the arguments, and turns a refusal into exit status 2."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from fairegm_core.cli import audit, check, compare, inspect, reproduce, serve, simulate, sweep
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.version import __version__

COMMANDS = {
    "inspect": inspect,
    "audit": audit,
    "check": check,
    "compare": compare,
    "sweep": sweep,
    "simulate": simulate,
    "reproduce": reproduce,
}
"""Each module has `add_arguments(parser)` and `run(arguments)`, which may give an exit status.
Its docstring is its help."""


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fairegm",
        description="Audit and repair group bias in link recommendation. "
        "With no command, opens the dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=__version__)
    serve.add_arguments(parser)
    parser.set_defaults(run=serve.run)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, module in COMMANDS.items():
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe's code page has no λ, and may lack the letters of a name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Searching PyTorch for garbage would delay the start and the exit by a second each.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    arguments = build_parser().parse_args(argv)
    try:
        status = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # A reader such as `head` has seen enough. Python flushes once more when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except FairEGMError as error:
        print(f"fairegm: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("fairegm: stopped.", file=sys.stderr)
        return 130
    return int(status or 0)
