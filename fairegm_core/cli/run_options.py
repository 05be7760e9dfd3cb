"""The flags that `audit`, `check` and `sweep` share."""

import argparse
from typing import Any

from fairegm_core.cli.graph_options import add_grouping_options, grouping_from
from fairegm_core.values.recommenders import OWN_VECTORS, RECOMMENDERS
from fairegm_core.values.settings import DEVICES, SCHEDULES, Settings


def add_run_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--sensitive", required=True, metavar="COLUMN", help="the column that holds the groups")
    add(
        "--recommender",
        choices=RECOMMENDERS,
        default=Settings.recommender,
        help="ranker finds far more links; autoencoder is the paper's (default: %(default)s)",
    )
    add(
        "--top",
        metavar="5,10,20",
        help="the list lengths to judge and repair, each from 1 to 40 (default: 5,10,20 for "
        "check; otherwise 20, or less for short lists)",
    )
    add(
        "--aim",
        default=Settings.aim,
        metavar="AIM",
        help="what lists should resemble: network (the default), links, or A=0.5,B=0.5",
    )
    add(
        "--schedule",
        choices=SCHEDULES,
        default=SCHEDULES[0],
        help="targeted (the default) repairs a finished model; joint is the paper's Algorithm 1",
    )
    add("--published", action="store_true", help="use the settings behind the paper's tables")
    add("--epochs", type=int, metavar="N", help="of the baseline and of the repair")
    add_device_option(parser)
    add_json_option(parser)
    add_grouping_options(parser)


def add_device_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--device", choices=DEVICES, default="auto", help="auto takes an NVIDIA GPU if it works"
    )


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def settings_from(arguments: argparse.Namespace, **more: Any) -> Settings:
    return Settings(
        sensitive=arguments.sensitive,
        recommender=OWN_VECTORS
        if getattr(arguments, "embeddings", None)
        else arguments.recommender,
        schedule=arguments.schedule,
        published=arguments.published,
        epochs=arguments.epochs,
        grouping=grouping_from(arguments),
        excluded=tuple(arguments.exclude),
        top=arguments.top,
        aim=arguments.aim,
        **more,
    )
