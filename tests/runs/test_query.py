from dataclasses import fields

import pytest

from fairegm_core.common.errors import FairEGMError
from fairegm_core.runs.query import SETTINGS_KEYS, settings_from_query, settings_to_query
from fairegm_core.values.grouping import Grouping
from fairegm_core.values.settings import Settings


def test_a_plain_run_has_a_short_link():
    query = settings_to_query(Settings(sensitive="topic", lambda_f=0.3))
    assert query == {"sensitive": "topic", "method": "gfo", "lambda_f": "0.3", "seed": "0"}


def test_every_setting_survives_a_link():
    grouping = Grouping(bands=(30.0, 45.5), pool_below=0, missing=("a,b",), cross="Ü", keep=("NA",))
    settings = Settings(
        sensitive="12",
        method="cfo",
        lambda_f=1e-7 / 3,
        c=100,
        epochs=7,
        seed=2**32 - 1,
        published=True,
        grouping=grouping,
        excluded=("x&y=z",),
    )
    standard = {"tolerance": 0.125, "top": (5, 12), "aim": {"a b": 0.25, "c&d": 0.75}}
    both = [settings, Settings(sensitive="a", recommender="ranker", **standard)]
    queries = [settings_to_query(each) for each in both]
    assert set().union(*queries) == set(SETTINGS_KEYS) == {field.name for field in fields(Settings)}
    assert [settings_from_query(query) for query in queries] == both


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("seed", "1.5"),
        ("seed", "-1"),
        ("lambda_f", "nan"),
        ("method", "magic"),
        ("published", "perhaps"),
        ("grouping", '{"bands": ["x"]}'),
        ("grouping", '{"missing": [null]}'),
        ("grouping", '{"colour": 3}'),
        ("grouping", '{"cross'),
        ("grouping", '{"bands": [1e999]}'),
        ("grouping", "[]"),
        ("excluded", "[[1]]"),
        ("excluded", "{}"),
    ],
)
def test_a_garbled_link_is_refused(key, value):
    with pytest.raises(FairEGMError):
        settings_from_query({"sensitive": "topic", key: value})
