"""The mix that each group's lists should have."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairegm_core.common.arrays import MISSING, Floats
from fairegm_core.common.errors import FairEGMError
from fairegm_core.common.wording import listed, quoted
from fairegm_core.values.problem import Network
from fairegm_core.values.standard import LINKS, NETWORK, typed_shares


@dataclass(frozen=True, eq=False)
class Aim:
    mix: Floats
    """(groups + 1, groups). The last row is for the lists of those with no group."""
    own: Floats
    """The share of each group's lists that should be its own members."""
    is_ceiling: bool = False
    """Less separation passes, and so does more exposure."""


def aim_of(network: Network, aim: str = NETWORK, names: Sequence[str] | None = None) -> Aim:
    """Typed shares go by `names`, where the network's groups have been renamed."""
    sizes, count = network.group_sizes, len(network.group_names)
    # Nobody is suggested to themselves.
    parity = Aim(np.tile(network.shares, (count + 1, 1)), (sizes - 1) / (sizes.sum() - 1))
    if aim == NETWORK:
        return parity
    if aim == LINKS:
        return _of_links(network, parity)
    shares = _in_order(typed_shares(aim), names or network.group_names, network.hides_groups)
    return Aim(np.tile(shares, (count + 1, 1)), shares * (sizes > 1))


def percentages(
    network: Network, aim: str = NETWORK, names: Sequence[str] | None = None
) -> list[float]:
    """An aim's shares as a person would type them: none is 0, and they add up to 100."""
    tenths = np.maximum(np.round(1000 * aim_of(network, aim, names).mix[-1]), 1)
    tenths[tenths.argmax()] += 1000 - tenths.sum()
    return [float(each) / 10 for each in tenths]


def _of_links(network: Network, parity: Aim) -> Aim:
    """A group with no link to go by gets the network's mix."""
    ends = network.groups[network.existing]
    ends = np.concatenate([ends, ends[:, ::-1]])
    if not (ends != MISSING).all(axis=1).any():
        raise FairEGMError(
            "The aim is the existing links, but no link joins two whose groups are known. Add "
            "the links, or choose another aim."
        )
    counts = np.zeros_like(parity.mix)
    np.add.at(counts, tuple(ends[ends[:, 1] != MISSING].T), 1)
    totals = counts.sum(axis=1, keepdims=True)
    mix = np.where(totals > 0, counts / np.maximum(totals, 1), parity.mix)
    # No link inside counts as half a link, or a single suggestion would be infinitely far off.
    own = np.maximum(counts.diagonal(), 0.5) / np.maximum(totals[:-1, 0], 1)
    return Aim(mix, np.where(totals[:-1, 0] > 0, own, parity.own), is_ceiling=True)


def _in_order(typed: dict[str, float], names: Sequence[str], some_hidden: bool) -> Floats:
    if (unknown := [name for name in typed if name not in names]) and not some_hidden:
        raise FairEGMError(
            f"The aim names {quoted(unknown[0])}, which is no group. The groups are "
            f"{listed(names, 50)}."
        )
    if lacking := [name for name in names if name not in typed]:
        raise FairEGMError(f"The aim has no share for {listed(lacking)}. Give every group one.")
    shares = np.array([typed[name] for name in names])
    return np.asarray(shares / shares.sum())
