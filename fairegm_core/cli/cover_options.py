"""The flags that name the audit and its groups, and fill in the reports' fields."""

import argparse

from fairegm_core.values.cover import DEFAULT_HIDE_BELOW, FIELDS, Cover


def add_cover_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("names, and fields of the reports").add_argument
    add(
        "--group-name",
        nargs=2,
        action="append",
        default=[],
        metavar=("VALUE", "NAME"),
        help="what to call a group, as in --group-name 1 Women; may be repeated",
    )
    for name, field in FIELDS.items():
        add(f"--{name}", default="", metavar="TEXT", help=field.label.lower().replace("’", "'"))
    add(
        "--hide-below",
        type=int,
        default=DEFAULT_HIDE_BELOW,
        metavar="N",
        help="the reports leave out groups with fewer members (default: %(default)s)",
    )


def cover_from(arguments: argparse.Namespace) -> Cover:
    return Cover(
        **{name: getattr(arguments, name) for name in FIELDS},
        group_names=dict(arguments.group_name),
        hide_below=arguments.hide_below,
    )
