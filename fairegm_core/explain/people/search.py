"""Finding nodes by name or id."""

import unicodedata

import numpy as np

from fairegm_core.common.arrays import Ints
from fairegm_core.common.memo import remembered
from fairegm_core.values.problem import Network


def search(network: Network, query: str) -> Ints:
    """The nodes whose name or id holds every word of the query, whatever its case and accents.

    The node with exactly that id comes first, then whole names, then names that start so.
    """
    texts = _search_texts(network)
    words = _folded(query).split()
    matches = list(range(network.size)) if words else []
    for word in words:
        matches = [node for node in matches if word in texts[node]]
    typed, start = query.strip(), " ".join(words)
    whole = f"{start}\n"

    def closeness(node: int) -> int:
        if network.ids[node] == typed:
            return 0
        return 1 if texts[node].startswith(whole) else 2 if texts[node].startswith(start) else 3

    return np.array(sorted(matches, key=closeness), dtype=np.int64)


@remembered
def _search_texts(network: Network) -> list[str]:
    return [_folded(f"{name}\n{id_}") for name, id_ in zip(network.names, network.ids, strict=True)]


def _folded(text: str) -> str:
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        text = "".join(part for part in parts if not unicodedata.combining(part))
    return text.casefold()
