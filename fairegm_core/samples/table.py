"""The table of sample graphs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fairegm_core.common.bundled_data import bundled_file
from fairegm_core.common.errors import FairEGMError
from fairegm_core.readers.network.links import published_links, simple_links
from fairegm_core.samples.synthetic import workplace
from fairegm_core.values.graph import Graph

_DOWNLOADED = " (downloaded on first use)"


@dataclass(frozen=True, kw_only=True)
class Sample:
    label: str
    description: str
    sensitive: str
    """The column that is audited unless the user chooses another."""
    load: Callable[[], Graph]


def _citations(name: str, *, original_order: bool = False) -> Graph:
    with np.load(bundled_file(f"{name}.npz"), allow_pickle=False) as file:
        ids, pairs, words = tuple(file["ids"].tolist()), file["pairs"], int(file["vocabulary_size"])
        parts = file["word_values"], file["word_columns"].astype(np.int32), file["word_starts"]
        links, notes = simple_links(pairs, len(ids))
        return Graph(
            name=name,
            ids=ids,
            links=links,
            columns=pd.DataFrame({"topic": file["topics"]}, dtype=str),
            features=csr_array(parts, shape=(len(ids), words)),
            feature_names=tuple(f"word {i + 1}" for i in range(words)),
            noun="papers",
            notes=tuple(notes),
            published_links=published_links(pairs, len(ids)) if original_order else None,
        )


def _karate() -> Graph:
    import networkx as nx  # Slow to import, and no other sample needs it.

    club = nx.karate_club_graph()
    return Graph(
        name="karate",
        ids=tuple(str(member) for member in club),
        links=simple_links(np.array(club.edges), len(club))[0],
        columns=pd.DataFrame({"club": [side for _, side in club.nodes(data="club")]}, dtype=str),
        noun="people",
    )


def _facebook() -> Graph:
    from fairegm_core.samples.facebook import load_facebook  # It brings in all the readers.

    return load_facebook()


FIRST_SAMPLE = "workplace"
SAMPLES: dict[str, Sample] = {
    "workplace": Sample(
        label="Workplace (synthetic)",
        description="600 invented colleagues, with gender, age and department, "
        "who tend to link within their own groups.",
        sensitive="gender",
        load=workplace,
    ),
    "cora": Sample(
        label="Cora",
        description="2,708 machine-learning papers on seven topics, linked by citations.",
        sensitive="topic",
        load=partial(_citations, "cora", original_order=True),
    ),
    "citeseer": Sample(
        label="Citeseer",
        description="3,327 computer-science papers on six topics, linked by citations.",
        sensitive="topic",
        load=partial(_citations, "citeseer"),
    ),
    "pubmed": Sample(
        label="PubMed",
        description="19,717 medical papers on three kinds of diabetes, linked by citations. "
        "The largest sample, and the slowest.",
        sensitive="topic",
        load=partial(_citations, "pubmed"),
    ),
    "facebook": Sample(
        label=f"Facebook{_DOWNLOADED}",
        description="792 friends of one Facebook user, with anonymised profiles, from SNAP.",
        sensitive="gender",
        load=_facebook,
    ),
    "karate": Sample(
        label="Karate club",
        description="34 members of a club that split in two. Small enough to follow by eye.",
        sensitive="club",
        load=_karate,
    ),
}


def load_sample(name: str) -> Graph:
    if name not in SAMPLES:
        raise FairEGMError(f"There is no sample {name!r}. Choose from: {', '.join(SAMPLES)}.")
    return replace(
        SAMPLES[name].load(), name=SAMPLES[name].label.removesuffix(_DOWNLOADED), sample=name
    )
