"""The .fairegm file, which holds a whole Audit. docs/audit-file.md describes it.

Every release must open what earlier ones saved. So each stored name is spelt out here, and
renaming a field elsewhere does not change the format.
"""

from dataclasses import replace
from typing import Any, cast

import numpy as np

from fairegm_core.archive.container import (
    Archive,
    DamagedError,
    Format,
    Record,
    open_archive,
    require,
    write_archive,
)
from fairegm_core.archive.cover_file import cover_parts, read_cover, read_strata
from fairegm_core.archive.graph_file import origin_record, read_noun, read_origin
from fairegm_core.archive.log_file import log_parts, read_log
from fairegm_core.archive.settings_record import read_settings, settings_record
from fairegm_core.common.arrays import MISSING
from fairegm_core.measure.measures import aim_for
from fairegm_core.values.naming import names_in_data
from fairegm_core.values.problem import Network
from fairegm_core.values.progress import LOSS_LABELS, Phase, Step
from fairegm_core.values.result import Audit, FeatureShift, LinkWeights, Outcome, SecondOpinions

FORMAT = Format(
    name="fairegm-audit", version=3, noun="audit file", max_manifest=400_000_000, compressed=True
)

_REQUIRED_METRICS = {"auroc", "f1", "reconstruction_loss", "link_divergence"} | {
    f"{name}@{k}" for name in ("dp", "recall", "same_group", "reach") for k in (10, 20, 40)
}


def audit_to_bytes(audit: Audit) -> bytes:
    network, change = audit.network, audit.modification
    outcomes = {"baseline": audit.baseline}
    if audit.outcome is not audit.baseline:
        outcomes["outcome"] = audit.outcome
    manifest: dict[str, Any] = {
        "settings": settings_record(audit.settings),
        "network": _network_record(network),
        "outcome": None,
        "modification": None,
        "second_opinions": None,
        "reranking_meets": audit.reranking_meets,
        "history": [_step_record(step) for step in audit.history],
        "uploaded": audit.uploaded,
        "train_seconds": float(audit.train_seconds),
        "device": audit.device,
        "versions": dict(audit.versions),
        "notes": audit.notes,
        "lists_origin": audit.lists_origin and origin_record(audit.lists_origin),
        "trained_for": audit.trained_for and settings_record(audit.trained_for),
    }
    arrays: dict[str, Any] = {
        "network/groups": network.groups,
        "network/train": network.train,
        "network/test": network.test,
        "network/train_non_links": network.train_non_links,
        "network/test_non_links": network.test_non_links,
    }
    if second := audit.second_opinions:
        manifest["second_opinions"] = list(second.outcomes)
        arrays["second_opinions/receivers"] = second.receivers
        outcomes |= second.outcomes
    for part, outcome in outcomes.items():
        metrics = {key: None if v is None else float(v) for key, v in outcome.metrics.items()}
        manifest[part] = {"metrics": metrics}
        arrays[f"{part}/lists"] = outcome.lists
        arrays[f"{part}/scores"] = outcome.scores
        arrays[f"{part}/embeddings"] = outcome.embeddings
    if isinstance(change, FeatureShift):
        manifest["modification"] = {"kind": "feature_shift", "feature_names": change.feature_names}
        arrays |= {"modification/left": change.left, "modification/right": change.right}
    elif isinstance(change, LinkWeights):
        manifest["modification"] = {"kind": "link_weights"}
        arrays["modification/sources"] = change.sources
        arrays["modification/targets"] = change.targets
        arrays["modification/weights"] = change.weights
    cover, cover_arrays = cover_parts(audit.cover, audit.within)
    log, log_arrays = log_parts(audit.baseline.log)
    return write_archive(FORMAT, manifest | cover | log, arrays | cover_arrays | log_arrays)


def audit_from_bytes(data: bytes) -> Audit:
    """Refuses a file that is damaged, inconsistent, oversized or from a newer release."""
    with open_archive(FORMAT, data) as archive:
        manifest = archive.manifest
        network = _read_network(archive)
        baseline = _read_outcome(archive, "baseline", network.size)
        baseline = replace(baseline, log=read_log(archive, network.size))
        repaired = not manifest.is_null("outcome")
        versions = manifest.record("versions")
        version = manifest.one("version", int)
        regrouped = "trained_for" in manifest and not manifest.is_null("trained_for")
        audit = Audit(
            settings=read_settings(manifest.record("settings"), version),
            second_opinions=None if version < 2 else _read_opinions(archive, network.size),
            reranking_meets=None if version < 2 else manifest.optional("reranking_meets", bool),
            network=network,
            baseline=baseline,
            outcome=_read_outcome(archive, "outcome", network.size) if repaired else baseline,
            modification=_read_modification(archive, network),
            history=tuple(_read_step(step) for step in manifest.records("history")),
            uploaded=manifest.one("uploaded", bool),
            train_seconds=manifest.one("train_seconds", float),
            device=manifest.one("device", str),
            versions={name: versions.one(name, str) for name in versions},
            notes=manifest.many("notes", str),
            lists_origin=read_origin(manifest, "lists_origin"),
            trained_for=read_settings(manifest.record("trained_for"), version)
            if regrouped
            else None,
            within=read_strata(archive, network.size),
            cover=read_cover(archive),
        )
        names = set(names_in_data(audit))
        fits = len(names) == len(network.group_names) and names >= set(audit.cover.group_names)
        require(fits, "its cover names other groups")
        is_alone = audit.uploaded and not repaired and audit.settings.method == "base"
        require(is_alone or baseline.log is None, "it has both a log and a method")
        aim_for(audit)  # It refuses shares that are not these groups'.
        return audit


def _network_record(network: Network) -> dict[str, Any]:
    return {
        "name": network.name,
        "noun": network.noun,
        "sample": network.sample,
        "origin": network.origin and origin_record(network.origin),
        "attribute": network.attribute,
        "group_names": network.group_names,
        "notes": network.notes,
        "tests_later": network.tests_later,
        "ids": network.ids,
        "names": None if network.names == network.ids else network.names,
    }


def _read_network(archive: Archive) -> Network:
    record = archive.manifest.record("network")
    ids = record.many("ids", str)
    names = ids if record.is_null("names") else record.many("names", str)
    group_names = record.many("group_names", str)
    size = len(ids)
    require(len(set(ids)) == size, "two nodes have the same id")
    require(len(names) == size, "names has the wrong size")
    require(len(set(group_names)) == len(group_names) >= 2, "it lacks two distinct groups")
    network = Network(
        name=record.one("name", str),
        noun=read_noun(record),
        ids=ids,
        names=names,
        attribute=record.one("attribute", str),
        groups=archive.ints("network/groups", (size,), lowest=MISSING, below=len(group_names)),
        group_names=group_names,
        train=archive.pairs("network/train", size),
        test=archive.pairs("network/test", size),
        train_non_links=archive.pairs("network/train_non_links", size),
        test_non_links=archive.pairs("network/test_non_links", size),
        notes=record.many("notes", str),
        sample=record.optional("sample", str),
        origin=read_origin(record, "origin"),
        tests_later="tests_later" in record and record.one("tests_later", bool),
    )
    require(network.group_sizes.all(), "a group has no members")
    links = np.sort(np.concatenate([network.train, network.test]) @ np.array([size, 1]))
    require(np.diff(links).all(), "a link is listed twice")
    return network


def _read_opinions(archive: Archive, size: int) -> SecondOpinions | None:
    if archive.manifest.is_null("second_opinions"):
        return None
    rules = archive.manifest.many("second_opinions", str)
    require(set(rules) <= {"friends", "walks"}, "a second opinion is of an unknown kind")
    receivers = archive.ints("second_opinions/receivers", (None,), below=size)
    require((np.diff(receivers) > 0).all(), "the second opinions' receivers are out of order")
    outcomes = {rule: _read_outcome(archive, rule, size, len(receivers)) for rule in rules}
    return SecondOpinions(receivers, outcomes)


def _read_outcome(archive: Archive, part: str, size: int, rows: int | None = None) -> Outcome:
    metrics = archive.manifest.record(part).record("metrics")
    require(_REQUIRED_METRICS.issubset(metrics), f"a figure of the {part} is missing")
    lists = archive.ints(
        f"{part}/lists", (size if rows is None else rows, None), lowest=MISSING, below=size
    )
    empty = lists == MISSING
    require(lists.size and (empty[:, :-1] <= empty[:, 1:]).all(), f"{part}/lists has gaps")
    scores = embeddings = None
    if archive.has(f"{part}/scores"):
        scores = archive.floats(f"{part}/scores", lists.shape, gaps=True)
    if archive.has(f"{part}/embeddings"):
        embeddings = archive.floats(f"{part}/embeddings", (size, None))
        require(embeddings.size, f"{part}/embeddings is empty")
    return Outcome(
        lists=lists,
        scores=scores,
        embeddings=embeddings,
        metrics={key: metrics.optional(key, float) for key in metrics},
    )


def _read_modification(archive: Archive, network: Network) -> FeatureShift | LinkWeights | None:
    if archive.manifest.is_null("modification"):
        return None
    record = archive.manifest.record("modification")
    match record.one("kind", str):
        case "feature_shift":
            return _read_feature_shift(archive, record.many("feature_names", str), network.size)
        case "link_weights":
            return _read_link_weights(archive, network)
    raise DamagedError("its kind of modification is unknown")


def _read_feature_shift(archive: Archive, names: tuple[str, ...], size: int) -> FeatureShift:
    width = len(names) or None
    factored = archive.has("modification/right")
    left = archive.floats("modification/left", (size, None if factored else width))
    right = archive.floats("modification/right", (left.shape[1], width)) if factored else None
    require(left.size and (right is None or right.size), "the modification is empty")
    return FeatureShift(left=left, right=right, feature_names=names)


def _read_link_weights(archive: Archive, network: Network) -> LinkWeights:
    size = network.size
    shape = (2 * len(network.train) + size,)
    sources = archive.ints("modification/sources", shape, below=size)
    targets = archive.ints("modification/targets", shape, below=size)
    low, high = network.train.T
    expected = np.concatenate([low * size + high, high * size + low, np.arange(size) * (size + 1)])
    same = np.array_equal(np.sort(sources * size + targets), np.sort(expected))
    require(same, "the link weights do not match the links")
    weights = archive.floats("modification/weights", shape)
    return LinkWeights(sources=sources, targets=targets, weights=weights)


def _step_record(step: Step) -> dict[str, Any]:
    return {
        "phase": step.phase,
        "epoch": step.epoch,
        "epochs": step.epochs,
        "losses": {key: float(value) for key, value in step.losses.items()},
        "estimated": bool(step.estimated),
    }


def _read_step(record: Record) -> Step:
    phase, losses = record.one("phase", str), record.record("losses")
    epoch, epochs = record.one("epoch", int), record.one("epochs", int)
    require(phase in ("baseline", "method") and 1 <= epoch <= epochs, "a training step is wrong")
    return Step(
        phase=cast(Phase, phase),
        epoch=epoch,
        epochs=epochs,
        # A later release may watch more losses without raising the format version.
        losses={
            key: losses.one(key, float) for key in losses if key.partition("@")[0] in LOSS_LABELS
        },
        estimated=record.one("estimated", bool),
    )
