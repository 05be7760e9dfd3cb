"""Judge lists as they stand: exit with 0 within the tolerance, and with 1 outside it."""

import argparse

from fairegm_core.cli import audit
from fairegm_core.values.settings import Settings
from fairegm_core.values.standard import DEFAULT_TOLERANCE, DEFAULT_TOP


def add_arguments(parser: argparse.ArgumentParser) -> None:
    audit.add_inputs(parser)
    add = parser.add_argument
    add("--tolerance", type=float, metavar="X", help="default: %(default)s")
    # So that a command that audits with no repair also checks.
    add("--method", choices=["base"], help=argparse.SUPPRESS)
    parser.set_defaults(
        method="base",
        lambda_f=Settings.lambda_f,
        c=Settings.c,
        recommender="ranker",
        tolerance=DEFAULT_TOLERANCE,
        top=DEFAULT_TOP,
    )


def run(arguments: argparse.Namespace) -> int:
    from fairegm_core.measure.standing import standard_of, verdicts_of

    found = audit.audit_and_print(arguments)
    return 0 if verdicts_of(found, standard_of(found))[0].within else 1
