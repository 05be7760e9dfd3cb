"""An invented recommender whose lists are known, and many ways in which to export them."""

import bz2
import gzip
import io
import json
import tarfile
import zipfile
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet

from fairegm_core.own_lists.options import GUESS_COLUMNS
from fairegm_core.own_lists.read import read_lists
from fairegm_core.readers.files import File
from fairegm_core.readers.question import QuestionError
from fairegm_core.values.graph import Graph

SIZE, LENGTH = 48, 12
IDS = {
    "from 0": list(range(SIZE)),
    "from 1": list(range(1, SIZE + 1)),
    "three digits": list(range(101, 101 + 17 * SIZE, 17)),
    "long": [1_700_000_000_000_000_001 + 7 * n for n in range(SIZE)],
    "text": [f"u{n * 37 % 1000:03d}x" for n in range(SIZE)],
}


@dataclass(frozen=True)
class World:
    ids: list
    seed: int = 0

    @cached_property
    def graph(self):
        return Graph(
            name="Invented",
            ids=tuple(map(str, self.ids)),
            links=np.array([(u, u + 1) for u in range(0, SIZE, 2)]),
            columns=pd.DataFrame({"gender": ["f", "m", "m"] * (SIZE // 3)}, dtype=str),
            noun="people",
        )

    @cached_property
    def truth(self):
        rng = np.random.default_rng(self.seed)
        return [
            rng.permutation([v for v in range(SIZE) if v // 2 != u // 2])[:LENGTH].tolist()
            for u in range(SIZE)
        ]

    @cached_property
    def lists(self):
        """Each id's (id, score) pairs, best first."""
        rng = np.random.default_rng(self.seed)
        return {
            self.ids[u]: [
                (self.ids[v], round(0.95 - place * 0.07 + rng.random() / 50, 4))
                for place, v in enumerate(own)
            ]
            for u, own in enumerate(self.truth)
        }

    @cached_property
    def long(self):
        rows = [
            (u, v, place + 1, score)
            for u, own in self.lists.items()
            for place, (v, score) in enumerate(own)
        ]
        return pd.DataFrame(rows, columns=["u", "v", "rank", "score"])

    def table(self, headings, *, shuffled=False, **more):
        """`headings` maps our columns, and any in `more`, to the file's, in the file's order."""
        frame = self.long.assign(**more)
        frame = frame.sample(frac=1, random_state=1) if shuffled else frame
        return frame[list(headings)].rename(columns=headings).reset_index(drop=True)

    def whom(self, u):
        return [v for v, _ in self.lists[u]]

    def scores(self, u):
        return [score for _, score in self.lists[u]]

    def cells(self, write, heading="recommendations"):
        return pd.DataFrame({"user_id": self.ids, heading: [write(u) for u in self.ids]})

    def wide(self, headings):
        return pd.DataFrame([self.whom(u) for u in self.ids], columns=headings)

    def matrix(self):
        return self.long.pivot(index="u", columns="v", values="score").rename_axis(None)


def csv(frame, **options):
    return frame.to_csv(**{"index": False} | options).encode()


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def arrow(table, write=pyarrow.parquet.write_table):
    write(table, stream := io.BytesIO())
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:gz") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


def workbook(frame):
    frame.astype(str).to_excel(stream := io.BytesIO(), index=False)
    return stream.getvalue()


def read(world, data, options=GUESS_COLUMNS, name="lists.txt"):
    files = data if isinstance(data, dict) else {name: data}
    return read_lists([File(*each) for each in files.items()], world.graph, options)


def readings(world, data, options=GUESS_COLUMNS):
    """The one reading, or that of each answer that is offered."""
    try:
        return [read(world, data, options)]
    except QuestionError as question:
        found = []
        for answer in question.answers:
            try:
                found.append(read(world, data, replace(options, **answer.changes)))
            except QuestionError:
                continue
        return found


def thirds(frame):
    return [frame.iloc[n::3] for n in range(3)]


USUAL = {"u": "user_id", "v": "candidate_id", "score": "score"}
RANKED = {"u": "user_id", "v": "candidate_id", "rank": "rank"}
PLACES = range(1, LENGTH + 1)

READ = {
    "python list": lambda w: csv(w.cells(w.whom)),
    "python tuple": lambda w: csv(w.cells(lambda u: tuple(w.whom(u)))),
    "python pairs": lambda w: csv(w.cells(w.lists.get)),
    "python dict": lambda w: csv(w.cells(lambda u: dict(w.lists[u]))),
    "python records": lambda w: csv(w.cells(lambda u: [{"id": v, "s": s} for v, s in w.lists[u]])),
    "numpy print": lambda w: csv(w.cells(lambda u: str(np.array(w.whom(u))))),
    "numpy repr": lambda w: csv(w.cells(lambda u: repr(np.array(w.whom(u))))),
    "numpy scalars": lambda w: csv(w.cells(lambda u: list(np.array(w.whom(u))))),
    "json cell": lambda w: csv(w.cells(lambda u: json.dumps(w.lists[u])), sep=";"),
    "spark rows": lambda w: csv(
        w.cells(lambda u: f"[{', '.join(f'Row(friend={v!r}, rating={s})' for v, s in w.lists[u])}]")
    ),
    "spark map": lambda w: csv(
        w.cells(lambda u: "{" + ", ".join(f"{v} -> {s}" for v, s in sorted(w.lists[u])) + "}")
    ),
    "athena structs": lambda w: csv(
        w.cells(lambda u: "[" + ", ".join(f"{{id={v}, score={s}}}" for v, s in w.lists[u]) + "]")
    ),
    "postgres array": lambda w: csv(w.cells(lambda u: "{" + ",".join(map(str, w.whom(u))) + "}")),
    "r vector": lambda w: csv(w.cells(lambda u: f"c({json.dumps(w.whom(u))[1:-1]})")),
    "commas": lambda w: csv(w.cells(lambda u: ",".join(map(str, w.whom(u))))),
    "bars": lambda w: csv(w.cells(lambda u: "|".join(map(str, w.whom(u))), "liste")),
    "spaces": lambda w: csv(w.cells(lambda u: " ".join(map(str, w.whom(u))), "prediction")),
    "id and score": lambda w: csv(w.cells(lambda u: ";".join(f"{v}:{s}" for v, s in w.lists[u]))),
    "cells side by side": lambda w: csv(
        w.cells(w.whom, "ids").assign(scores=[w.scores(u) for u in w.ids])
    ),
    "mahout": lambda w: "".join(
        f"{u}\t[{','.join(f'{v}:{s}' for v, s in own)}]\n" for u, own in w.lists.items()
    ).encode(),
    "hadoop": lambda w: "".join(f"{u}\t{','.join(map(str, w.whom(u)))}\n" for u in w.ids).encode(),
    "hadoop python": lambda w: "".join(f"{u}\t{w.whom(u)}\n" for u in w.ids).encode(),
    "spark text": lambda w: "".join(f"{(u, w.lists[u])}\n" for u in w.ids).encode(),
    "printed dict": lambda w: repr({u: w.whom(u) for u in w.ids}).encode(),
    "json pairs": lambda w: json.dumps(w.lists).encode(),
    "json unsorted dict": lambda w: json.dumps(
        {u: dict(own) for u, own in w.lists.items()}, sort_keys=True, indent=1
    ).encode(),
    "json envelope": lambda w: json.dumps(
        {
            "meta": {"tags": ["a", "b"], "took": 3},
            "results": [
                {
                    "user": {"id": u},
                    "recs": [{"user": {"id": v}, "rank": n} for n, v in enumerate(w.whom(u))],
                }
                for u in w.ids
            ],
        }
    ).encode(),
    "json records": lambda w: w.table(USUAL, shuffled=True).to_json(orient="records").encode(),
    "json columns": lambda w: w.table(USUAL).to_json().encode(),
    "json split": lambda w: w.table(RANKED).to_json(orient="split").encode(),
    "json arrays": lambda w: json.dumps(w.table(USUAL).to_dict("list")).encode(),
    "json line dicts": lambda w: lines({u: w.whom(u)} for u in w.ids),
    "json line lists": lambda w: lines([u, w.whom(u)] for u in w.ids),
    "json mutual friends": lambda w: lines(
        {
            "viewer": u,
            "suggestions": [
                {"id": v, "mutual": w.whom(v)[: n % 4]} for n, v in enumerate(w.whom(u))
            ],
        }
        for u in w.ids
    ),
    "json flat mutual friends": lambda w: lines(
        {"user": u, "candidate": v, "score": s, "via": w.whom(v)[:3]}
        for u in w.ids
        for v, s in w.lists[u]
    ),
    "json friends beside": lambda w: lines(
        {"id": u, "friends": w.whom(u)[::-1][:5], "recommended": w.whom(u)} for u in w.ids
    ),
    "json utf-16": lambda w: json.dumps({u: w.whom(u) for u in w.ids}).encode("utf-16"),
    "parquet map": lambda w: arrow(
        pa.table(
            {
                "member": w.ids,
                "recs": pa.array(
                    [sorted(own) for own in w.lists.values()],
                    pa.map_(pa.array(w.ids).type, pa.float32()),
                ),
            }
        )
    ),
    "parquet index": lambda w: w.cells(w.whom).set_index("user_id").to_parquet(),
    "parquet categories": lambda w: w.table(RANKED).astype("category").to_parquet(),
    "feather": lambda w: arrow(pa.table(w.cells(w.whom)), pyarrow.feather.write_feather),
    "workbook": lambda w: {"lists.xlsx": workbook(w.table(RANKED, shuffled=True))},
    "bz2": lambda w: {"lists.csv.bz2": bz2.compress(csv(w.table(USUAL)))},
    "tar of gzip": lambda w: {
        "out.tar.gz": tarred(
            {
                f"out/part-{n}.csv.gz": gzip.compress(csv(x))
                for n, x in enumerate(thirds(w.table(USUAL)))
            }
            | {"out/_SUCCESS": b""}
        )
    },
    "parts in another order": lambda w: {
        f"p{n}.csv": csv(x[list(np.roll(x.columns, n))])
        for n, x in enumerate(thirds(w.table(USUAL)))
    },
    "one header": lambda w: {
        f"xa{'abc'[n]}": csv(x, header=not n) for n, x in enumerate(thirds(w.table(RANKED)))
    },
    "no header": lambda w: {
        f"00000{n}_0": csv(x, header=False) for n, x in enumerate(thirds(w.table(RANKED)))
    },
    "a part with no rows": lambda w: {
        "a-0.csv": csv(w.table(USUAL)[:0]),
        "a-1.csv": csv(w.table(USUAL)),
        "a-2.csv": b"",
    },
    "row numbers": lambda w: csv(w.table(RANKED), index=True),
    "impression ids": lambda w: csv(
        w.table({"n": "id"} | RANKED, n=np.random.default_rng(0).permutation(SIZE * LENGTH))
    ),
    "viewer last": lambda w: csv(w.table({"rank": "n", "v": "x", "u": "y"})),
    "finnish": lambda w: csv(
        w.table({"v": "ehdotus", "u": "käyttäjä", "rank": "sija"}, shuffled=True)
    ),
    "french": lambda w: (
        w.table({"v": "suggestion", "u": "membre", "score": "probabilité"})
        .to_csv(index=False, sep=";", decimal=",")
        .encode("cp1252")
    ),
    "lenskit": lambda w: csv(w.table({"v": "item", "score": "score", "u": "user", "rank": "rank"})),
    "distance": lambda w: csv(
        w.table(USUAL | {"score": "cosine_distance"}, shuffled=True, score=1 - w.long["score"])
    ),
    "score rank": lambda w: csv(w.table(RANKED | {"rank": "score_rank"}, shuffled=True)),
    "from zero": lambda w: csv(w.table(RANKED, shuffled=True, rank=w.long["rank"] - 1)),
    "counts": lambda w: csv(
        w.table({"u": "a", "v": "b", "n": "common_neighbors"}, shuffled=True, n=20 - w.long["rank"])
    ),
    "thousands": lambda w: csv(
        w.table(USUAL, shuffled=True, score=[f"{int(s * 3000):,}" for s in w.long["score"]])
    ),
    "reasons": lambda w: csv(
        w.table(
            RANKED | {"r": "reason", "c": "clicked"},
            r=["school", "work", "x"] * 192,
            c=[0, 1] * 288,
        )
    ),
    "made at": lambda w: csv(w.table(USUAL | {"t": "generated_at"}, t="2026-03-01 04:00:00")),
    "wide from zero": lambda w: csv(w.wide(range(LENGTH)).set_axis(w.ids), index=True),
    "wide text order": lambda w: csv(
        w.wide([f"top_{n}" for n in PLACES]).assign(id=w.ids).sort_index(axis=1), index=True
    ),
    "wide with scores": lambda w: csv(
        pd.DataFrame(
            [[u, *(x for pair in own for x in pair)] for u, own in w.lists.items()],
            columns=["user", *(f"{x}_{n}" for n in PLACES for x in ("rec", "score"))],
        )
    ),
    "wide bare": lambda w: csv(w.wide(PLACES).set_axis(w.ids), index=True, header=False),
    "wide ordinals": lambda w: csv(
        w.wide(["1st", "2nd", "3rd", *(f"{n}th" for n in PLACES[3:])]).assign(user=w.ids)
    ),
    "row number in the list": lambda w: csv(
        w.table(RANKED | {"rank": "row_number"}, shuffled=True)
    ),
    "an id for each list": lambda w: csv(
        w.table({"n": "recommendation_id"} | RANKED | {"v": "friend"}, n=np.arange(576) // 12 + 1)
    ),
    "after a colon": lambda w: "".join(
        f"{u}: {' '.join(map(str, w.whom(u)))}\n" for u in w.ids
    ).encode(),
    "matrix": lambda w: csv(w.matrix(), index=True),
    "matrix parquet": lambda w: w.matrix().rename(columns=str).to_parquet(),
}
"""These must be read with no question."""

ASKED = {
    "unknown number": lambda w: csv(w.table(USUAL | {"score": "wert"}, shuffled=True)),
    "score that is a cost": lambda w: csv(w.table(USUAL, score=1 - w.long["score"])),
    "rank that is a score": lambda w: csv(w.table(USUAL | {"score": "rank"})),
    "rank from the worst": lambda w: csv(
        w.table(USUAL | {"rank": "rank"}, shuffled=True, rank=13 - w.long["rank"])
    ),
    "unknown number that rises": lambda w: csv(w.table(USUAL | {"score": "wert"})[::-1]),
    "cells without quotes": lambda w: (
        b"user,recs\n" + csv(w.wide(PLACES).set_axis(w.ids), index=True, header=False)
    ),
    "two scores": lambda w: csv(
        w.table({"o": "score_old"} | USUAL, shuffled=True, o=np.random.default_rng(0).random(576))
    ),
    "two ranks": lambda w: csv(
        w.table({"o": "old_rank"} | RANKED, o=(w.long["rank"] + 4) % 12 + 1)
    ),
    "re-ranked array": lambda w: lines(
        {"user": u, "recs": w.whom(u), "scores": np.roll(w.scores(u), 5).tolist()} for u in w.ids
    ),
    "headings swapped": lambda w: csv(w.table({"u": "candidate", "v": "user", "rank": "rank"})),
    "a third column of ids": lambda w: csv(
        w.table({"u": "a", "x": "b", "v": "c", "rank": "rank"}, x=np.roll(w.long["v"], 7))
    ),
    "wide in words": lambda w: csv(w.wide([*"abcdefghijkl"]).assign(z=w.ids)),
    "wide bare viewer last": lambda w: csv(w.wide(PLACES).assign(z=w.ids), header=False),
    "wide bare numbered": lambda w: csv(
        w.wide(PLACES).set_axis(w.ids).reset_index(), index=True, header=False
    ),
    "two lists of people": lambda w: lines(
        {"id": u, "x": w.whom(u)[::-1][:5], "y": w.whom(u)} for u in w.ids
    ),
    "matrix with zeros": lambda w: csv(w.matrix().fillna(0), index=True),
    "matrix of ranks": lambda w: csv(
        w.long.pivot(index="u", columns="v", values="rank"), index=True
    ),
}
"""These may be asked about, and then one of the answers must give the lists."""
