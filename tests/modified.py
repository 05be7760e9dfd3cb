"""Audits that carry a modification, with no training."""

from dataclasses import replace

import numpy as np

from fairegm_core.values.result import FeatureShift, LinkWeights
from fairegm_core.values.settings import Settings


def with_method(audit, method, modification):
    settings = Settings(sensitive=audit.network.attribute, method=method)
    return replace(audit, settings=settings, modification=modification)


def with_shift(audit, left, right=None, names=None):
    """GFO, or CFO when `right` is given."""
    left = np.array(left, dtype=np.float32)
    right = None if right is None else np.array(right, dtype=np.float32)
    width = (left if right is None else right).shape[1]
    names = tuple(f"f{column}" for column in range(width)) if names is None else names
    shift = FeatureShift(left=left, right=right, feature_names=names)
    return with_method(audit, "gfo" if right is None else "cfo", shift)


def with_weights(audit, changed):
    """FEW. `changed` maps (source, target) to a weight; all other weights are 1."""
    train, nodes = audit.network.train, np.arange(audit.network.size)
    entries = np.concatenate([train, train[:, ::-1], np.column_stack([nodes, nodes])])
    weights = np.array([changed.get(tuple(entry), 1) for entry in entries.tolist()], np.float32)
    change = LinkWeights(sources=entries[:, 0], targets=entries[:, 1], weights=weights)
    return with_method(audit, "few", change)


def with_random(audit, method):
    random = np.random.default_rng(0)
    size = audit.network.size
    if method == "gfo":
        return with_shift(audit, random.normal(size=(size, 7)))
    if method == "cfo":
        return with_shift(audit, random.normal(size=(size, 3)), random.normal(size=(3, 7)))
    train = audit.network.train.tolist()
    ends = [*train, *(link[::-1] for link in train)]
    return with_weights(audit, {(u, v): random.lognormal() for u, v in ends})
