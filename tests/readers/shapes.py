"""Writes a random network in the shapes that surveys, HR systems and recommender data have."""

import csv
import io
import random
from dataclasses import dataclass, field
from itertools import combinations, permutations

import pandas as pd

from tests.readers import typed_files

ID_STYLES = [
    lambda n: str(n + 1),
    lambda n: str(n + 1),
    lambda n: str(1001 + 3 * n),
    lambda n: f"E{n + 1:03}",
    lambda n: f"{'BDFKLMNPRS'[n % 10]}ana {'GHJTVWZCQX'[n // 10]}olm",
]
ENDS = [("source", "target"), ("from", "to"), ("ego", "alter"), ("rater", "ratee"), ("i", "j")]
ID_HEADINGS = ["id", "ID", "person", "student_id", "respondent", "pid"]
YES_NO = [("1", "0"), ("Yes", "No"), ("TRUE", "FALSE"), ("y", "n"), ("x", ""), ("1", "2")]


@dataclass
class Network:
    """The truth. A shape may change it, as when some people did not answer."""

    random: random.Random
    genders: dict[str, str]
    named: dict[str, list[str]] = field(default_factory=dict)

    @property
    def ids(self):
        return list(self.genders)

    @property
    def arcs(self):
        return [(u, v) for u, others in self.named.items() for v in others]

    @property
    def links(self):
        return set(map(frozenset, self.arcs))

    def pick(self, *choices):
        return self.random.choice(choices)

    def nominate(self):
        """Up to four each. The first names the last, so that the ids' range is known."""
        ids, sample = self.ids, self.random.sample
        named = {u: sample([v for v in ids if v != u], self.pick(0, 1, 2, 3, 4, 4)) for u in ids}
        return named | {ids[0]: [ids[-1], *ids[1:4]]}

    def table(self, headings, rows, *, keep=0):
        """CSV, with the columns after the first `keep` in any order."""
        order = list(range(keep, len(headings)))
        if self.pick(True, False):
            self.random.shuffle(order)
        return text([[row[i] for i in (*range(keep), *order)] for row in (headings, *rows)])

    def people(self):
        rows = [(u, g, self.pick("Ops", "Sales", "Legal")) for u, g in self.genders.items()]
        return self.table((self.pick(*ID_HEADINGS), "gender", "dept"), rows)

    def ties(self):
        return self.table(self.pick(*ENDS), self.arcs)

    def code(self):
        codes = ["NA", ".", "0", "99", "-9", "999", "none", "n/a", "-1", "NULL", "Nobody", "zzz"]
        return self.pick(*(code for code in codes if code not in self.genders))

    def renumber(self):
        new = {u: str(place) for place, u in enumerate(self.ids, start=1)}
        self.genders = {new[u]: gender for u, gender in self.genders.items()}
        self.named = {new[u]: [new[v] for v in others] for u, others in self.named.items()}

    def memberships(self):
        """Gives each a few things. The truth is then who shares at least two."""
        count = self.pick(12, 25, len(self.ids), 2 * len(self.ids))
        held = {u: self.random.sample(range(1, count + 1), self.pick(3, 5, 8)) for u in self.ids}
        self.named = {
            u: [v for v in held if v != u and len(set(held[u]) & set(held[v])) > 1] for u in held
        }
        return held, count


def random_network(seed):
    generator = random.Random(seed)
    style, size = generator.choice(ID_STYLES), generator.choice([20, 35, 60, 90])
    network = Network(generator, {style(n): generator.choice("FM") for n in range(size)})
    network.named = network.nominate()
    return network


def text(rows, separator=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator).writerows(rows)
    return stream.getvalue()


def places(others, code):
    return [*others, *[code] * (4 - len(others))]


def id_twice(net):
    headings = net.pick(("Id", "Label"), ("name", "shared name"), ("login", "alias"))
    rows = [(u, u, gender) for u, gender in net.genders.items()]
    return {"a.csv": net.table((*headings, "gender"), rows), "b.csv": net.ties()}


def wide_with_codes(net):
    stem, code = net.pick("friend{}", "Nomination {}", "alter_{}", "Q7_{}", "name{}"), net.code()
    headings = (net.pick(*ID_HEADINGS), "gender", *(stem.format(n) for n in range(1, 5)))
    rows = [(u, net.genders[u], *places(named, code)) for u, named in net.named.items()]
    step = net.pick(1, 1, -1)
    return {"survey.csv": text([row[::step] for row in (headings, *rows)])}


def list_with_codes(net):
    code = net.code()
    rows = [(u, v) for u, named in net.named.items() for v in named or [code]]
    return {"a.csv": net.people(), "b.csv": net.table(net.pick(*ENDS), rows)}


def dyads(net):
    yes, no = net.pick(*YES_NO)
    arcs, share = set(net.arcs), 1 if no == "2" else net.pick(1, 0.3)
    pairs = [p for p in permutations(net.ids, 2) if p in arcs or net.random.random() < share]
    tie = net.pick("friend", "knows", "tie", "Q5", "lunch", "value")
    rows = [(*pair, yes if pair in arcs else no) for pair in pairs]
    return {"a.csv": net.people(), "b.csv": net.table((*net.pick(*ENDS), tie), rows)}


def dyads_with_two_ties(net):
    yes, no = net.pick(*YES_NO[:5])
    links, rows = net.links, []
    for pair in combinations(net.ids, 2):
        ticks = net.pick((yes, no), (no, yes), (yes, yes)) if frozenset(pair) in links else (no, no)
        rows.append((*pair, *ticks))
    ties = net.pick(("friend", "advice"), ("Q1a", "Q1b"), ("knows", "lunch"))
    return {"a.csv": net.people(), "b.csv": net.table((*net.pick(*ENDS), *ties), rows)}


def several_header_rows(net):
    is_wide = net.pick(True, False)
    codes = ["StartDate", "Progress", "ResponseId", "Q1", "Q2"]
    questions = ["Start Date", "Progress", "Response ID", "Who are you?", "Your gender"]
    rows = [
        ["2025-03-01 10:00:00", "100", f"R_{net.random.getrandbits(40):x}", u, gender]
        for u, gender in net.genders.items()
    ]
    if is_wide:
        codes += [f"Q3_{n}" for n in range(1, 5)]
        questions += [f"Whom do you see most? - {n}" for n in range(1, 5)]
        rows = [row + places(net.named[row[3]], "") for row in rows]
    imports = net.pick([], [[f'{{"ImportId":"{code}"}}' for code in codes]])
    survey = {"survey.csv": text([codes, questions, *imports, *rows])}
    return survey if is_wide else survey | {"b.csv": net.ties()}


def merged_cells(net):
    people = sorted((gender, u) for u, gender in net.genders.items())
    sheets = {"Staff": [("gender", "id"), *people], "Ties": [net.pick(*ENDS), *net.arcs]}
    suffix = net.pick(*typed_files.WORKBOOKS)
    corner = net.pick((0, 0), (2, 1))
    return {f"book.{suffix}": typed_files.WORKBOOKS[suffix](sheets, corner, merge=True)}


def merged_cells_saved_as_text(net):
    rows = [(u * (i == 0), v) for u, named in net.named.items() for i, v in enumerate(named)]
    return {"a.csv": net.people(), "b.csv": text([net.pick(*ENDS), *rows])}


def nodes_and_links_in_one_table(net):
    headings = net.pick(
        ("_id", "_start", "_end"), ("id", "source", "target"), ("key", "from", "to")
    )
    rows = [(u, "", "", g) for u, g in net.genders.items()] + [("", *a, "") for a in net.arcs]
    return {"all.csv": net.table((*headings, "gender"), rows)}


def restarting_ids(net):
    scope = net.pick("school", "classroom", "site_id", "office")
    names = net.pick(("1", "2", "3"), ("North", "South", "East"))
    people, ties, survey, genders, named = [], [], [], {}, {}
    for name in names:
        for u, others in net.nominate().items():
            genders[f"{name}/{u}"] = gender = net.pick("F", "M")
            named[f"{name}/{u}"] = [f"{name}/{v}" for v in others]
            people.append((name, u, gender))
            ties += [(name, u, v) for v in others]
            survey.append((name, u, gender, *places(others, "NA")))
    net.genders, net.named = genders, named
    if net.pick(True, False):
        headings = (scope, "id", "gender", *(f"friend{n}" for n in range(1, 5)))
        return {"survey.csv": text([headings, *survey])}
    return {
        "a.csv": net.table((scope, "id", "gender"), people),
        "b.csv": net.table((scope, *net.pick(*ENDS[:3])), ties),
    }


def matrix_with_few_rows(net):
    answered = net.random.sample(net.ids, int(len(net.ids) * net.pick(0.3, 0.6, 0.9)))
    answered = net.pick(answered, net.ids[: len(answered)])
    net.named = {u: net.named[u] for u in answered}
    rows = [(u, *(int(v in named) for v in net.ids)) for u, named in net.named.items()]
    return {"a.csv": net.people(), "m.csv": text([(net.pick("", "name"), *net.ids), *rows])}


def matrix_with_prefixes(net):
    net.renumber()
    prefix = net.pick("id", "X", "p_", "node ")
    order = net.pick(net.ids, net.random.sample(net.ids, len(net.ids)))
    top = [prefix + u for u in order]
    side = net.pick(None, order, top)
    rows = [[int(v in net.named[u]) for v in order] for u in order]
    if side:
        top, rows = ["", *top], [[u, *row] for u, row in zip(side, rows, strict=True)]
    return {"a.csv": net.people(), "m.csv": text([top, *rows])}


def contact_log(net):
    arcs = net.arcs * net.pick(2, 30)
    net.random.shuffle(arcs)
    start, tick = net.pick(20, 31220, 1_385_982_020), net.pick(1, 20)
    rows = [(start + tick * (t // 3), u, v) for t, (u, v) in enumerate(arcs)]
    if net.pick(True, False):
        return {
            "a.csv": net.people(),
            "log.dat": text(net.pick([], [("t", "i", "j")]) + rows, "\t"),
        }
    net.genders = {u: g for u, g in net.genders.items() if any(u in arc for arc in net.arcs)}
    return {"log.dat": text([(*r, net.genders[r[1]], net.genders[r[2]]) for r in rows], "\t")}


def matrix_market(net):
    net.renumber()
    kind, value = net.pick(("pattern", ""), ("real", " 0.5"), ("integer", " 3"))
    size = len(net.ids)
    head = f"%%MatrixMarket matrix coordinate {kind} general\n% a\n{size} {size} {len(net.arcs)}\n"
    return {
        "g.mtx": head + "".join(f"{u} {v}{value}\n" for u, v in net.arcs),
        "a.csv": net.people(),
    }


def statistics_files(net):
    suffix = net.pick("dta", "sav")
    cast = float if net.ids[0].isdecimal() else str
    codes = [1 + (gender == "M") for gender in net.genders.values()]
    people = pd.DataFrame({"id": map(cast, net.ids), "gender": codes})
    ties = pd.DataFrame([map(cast, arc) for arc in net.arcs], columns=net.pick(*ENDS[2:]))
    return {
        f"a.{suffix}": typed_files.labelled(suffix, people, {"gender": {1: "F", 2: "M"}}),
        f"b.{suffix}": typed_files.labelled(suffix, ties, {}),
    }


def ucinet_dl(net):
    form = net.pick("edgelist1", "nodelist1", "fullmatrix", "lowerhalf")
    is_embedded, links, ids = net.pick(True, False), net.links, net.ids
    quoted = {u: f'"{u}"' for u in ids}
    token = quoted if is_embedded else {u: str(place) for place, u in enumerate(ids, start=1)}
    if form == "edgelist1":
        rows = [(token[u], token[v]) for u, v in net.arcs]
    elif form == "nodelist1":
        rows = [map(token.get, (u, *named)) for u, named in net.named.items()]
    else:
        rows = [quoted.values()] * is_embedded + [
            [quoted[u]] * is_embedded
            + [str(int({u, v} in links)) for v in (ids[: i + 1] if form == "lowerhalf" else ids)]
            for i, u in enumerate(ids)
        ]
    head = net.pick("DL N={} FORMAT={}\n", "dl\nn = {},\nformat = {}\n").format(len(ids), form)
    head += "labels:\n" + ",".join(quoted.values()) + "\n" + "labels embedded\n" * is_embedded
    body = "\n".join(map(" ".join, rows))
    return {"g.dl": f"{head}data:\n{body}\n", "a.csv": net.people()}


def vna(net):
    nodes = "".join(f'"{u}" {gender}\n' for u, gender in net.genders.items())
    ties = "".join(f'"{u}" "{v}" {net.pick("1 0", "0 2", "1 1")}\n' for u, v in net.arcs)
    ties += f'"{net.ids[5]}" "{net.ids[6]}" 0 0\n'
    drawing = f'*Node properties\nID x y\n"{net.ids[0]}" 3 4\n'
    return {"g.vna": f"*Node data\nID gender\n{nodes}{drawing}*Tie data\nfrom to a b\n{ties}"}


def waves(net):
    stem, code = net.pick("w{0}_friend{1}", "friend{1}_t{0}", "Wave {0} nomination {1}"), net.code()
    answers = [net.nominate(), net.nominate(), net.named]
    headings = ["id", "gender", *(stem.format(w, n) for w in (1, 2, 3) for n in range(1, 5))]
    rows = [
        (u, gender, *(v for named in answers for v in places(named[u], code)))
        for u, gender in net.genders.items()
    ]
    return {"survey.csv": text([headings, *rows])}


def ratings(net):
    held, _ = net.memberships()
    label = net.pick("{}", "{}", "m{}").format
    rows = [
        (u, label(thing), net.pick(1, 2, 3, 4, 5), net.random.randrange(8 * 10**8, 9 * 10**8))
        for u, things in held.items()
        for thing in things
    ]
    net.random.shuffle(rows)
    ends = net.pick(None, ("userId", "movieId"), ("customer", "sku"), ("member_id", "gym_id"))
    body = net.table((*ends, "rating", "timestamp"), rows) if ends else text(rows, "\t")
    return {"a.csv": net.people(), "b.data": body}


def people_and_clubs(net):
    held, count = net.memberships()
    ends = net.pick(
        ("person", "club"), (":START_ID(User)", ":END_ID(Org)"), ("employee_id", "team")
    )
    label = net.pick("{}", "Club {}").format
    rows = [(u, label(thing), net.genders[u]) for u, things in held.items() for thing in things]
    if ends[0][0] != ":" and net.pick(True, False):
        return {"b.csv": net.table((*ends, "gender"), rows)}
    clubs = [(label(n), net.pick("indoor", "outdoor")) for n in range(1, count + 1)]
    return {
        "a.csv": net.people(),
        "b.csv": net.table(ends, [row[:2] for row in rows]),
        "c.csv": text([(ends[1].replace("END_", ""), "place"), *clubs]),
    }


def two_mode_matrix(net):
    held, count = net.memberships()
    yes, no = net.pick(*YES_NO[:5])
    label = net.pick("Club {}", "event_{}").format
    top = [label(n) for n in range(1, count + 1)]
    cells = {u: [yes if n in held[u] else no for n in range(1, count + 1)] for u in held}
    if net.pick(True, False):
        rows = [(u, net.genders[u], *cells[u]) for u in held]
        return {"m.csv": text([("id", "gender", *top), *rows])}
    rows = [(u, *cells[u]) for u in held]
    return {"a.csv": net.people(), "m.csv": text([(net.pick("", "id"), *top), *rows])}


def two_kinds_in_one_node_table(net):
    held, count = net.memberships()
    nodes = [(u, "Person", gender) for u, gender in net.genders.items()]
    nodes += [(f"c{n}", "Club", "") for n in range(1, count + 1)]
    ties = [net.pick((u, f"c{n}"), (f"c{n}", u)) for u, things in held.items() for n in things]
    return {
        "a.csv": net.table(("Id", net.pick("Type", "kind", "mode"), "gender"), nodes),
        "b.csv": text([("Source", "Target"), *ties]),
    }


def plain_list(net):
    """Nothing is awkward here, so nothing may be asked."""
    extra = net.pick("weight", "year", "messages", "rating")
    rows = [(*arc, net.pick(1, 2, 3, 4, 5)) for arc in net.arcs]
    ties = net.pick(net.table((*net.pick(*ENDS), extra), rows), text(net.arcs, "\t"))
    return {"a.csv": net.people(), "b.csv": ties}


ONE_KIND = [
    *(id_twice, wide_with_codes, list_with_codes, dyads, dyads_with_two_ties, several_header_rows),
    *(merged_cells, merged_cells_saved_as_text, nodes_and_links_in_one_table, restarting_ids),
    *(matrix_with_few_rows, matrix_with_prefixes, contact_log, matrix_market, statistics_files),
    *(ucinet_dl, vna, waves),
]
TWO_KINDS = [ratings, people_and_clubs, two_mode_matrix, two_kinds_in_one_node_table]
