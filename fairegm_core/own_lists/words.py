"""What recommenders' exports call their columns. A heading is a hint, which the cells check."""

from fairegm_core.own_lists.cells.outcomes import TAKEN_WORDS
from fairegm_core.prepare.distinct import words_of
from fairegm_core.readers.headings import ID_WORDS, PERSON_WORDS


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


WHO = _words("who receiver recipient viewer owner seeker query input empfänger betrachter")
USER = _words(
    "user userid uid member person ego actor customer employee nutzer benutzer mitglied usuario "
    "usuário utilisateur utente gebruiker"
)
"""The viewer, unless another heading says so more plainly."""
WHOM = _words(
    "recommended recommendation recommendations rec recs reco suggested suggestion suggestions "
    "whom shown candidate candidates cand item items neighbor neighbors neighbour neighbours pymk "
    "vorschlag vorschläge empfehlung kandidat sugerido sugerencia recomendado candidato suggéré "
    "candidat suggerito aanbeveling"
)
OTHER = _words("friend friends target destination dest dst other peer match alter contact")
"""Those suggested, unless another heading says so more plainly."""
KNOWN = _words("mutual common shared existing current actual truth via")
"""People who are named in a row for another reason."""
RANK = _words(
    "rank ranking position pos place order slot rn rnk rang platz reihenfolge posicion posición "
    "rango posizione"
)
DISTANCE = _words("distance distances dist cost hops abstand distanz distancia")
SCORE = _words(
    "score scores probability prob proba p weight similarity sim confidence relevance rating "
    "prediction predicted pred affinity logit likelihood pagerank cosine jaccard adamic mutual "
    "mutuals common shared bewertung punkte ähnlichkeit wahrscheinlichkeit puntuación puntuacion "
    "punteggio points"
)
TIME = _words(
    "time timestamp ts date datetime day dt ds at when week epoch datum zeit zeitpunkt zeitstempel "
    "fecha hora heure jour"
)
NOT_THE_TIME = _words("birth born dob signup joined registered since last first hire spent dwell")
REQUEST = _words("request req impression session load pageview response slate")
OUTCOME = TAKEN_WORDS | _words("label relevant hit outcome reward dismissed geklickt angenommen")
VARIANT = _words(
    "variant arm bucket treatment treated control experiment exp ab test condition cohort model "
    "algorithm algo method recommender ranker strategy policy system run version variante modell"
)
EVENT = _words("event action verb activity ereignis evento")
INCIDENTAL = _words(
    "reason reasons source sources explanation why device platform os browser app client country "
    "locale language lang region city surface page screen placement"
)
"""These describe a showing, and do not make the file two files."""
NOT_PEOPLE = (
    RANK
    | DISTANCE
    | REQUEST
    | OUTCOME
    | _words("score scores count counts age n num row index idx")
)
OTHER_NOUNS = NOT_PEOPLE | SCORE | TIME | VARIANT | EVENT | PERSON_WORDS


def says(heading: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(words_of(heading))


def noun_of(heading: str) -> str:
    """The last word that says what a column holds: a "candidate rank" is no candidate."""
    words = [w for w in words_of(last_name(heading)) if w not in ID_WORDS and not w.isdecimal()]
    return words[-1] if words else ""


def last_name(heading: str) -> str:
    """Of a nested field's path, the last step that is a name."""
    steps = [step for step in heading.split(".") if step and not step.startswith("(")]
    return steps[-1] if steps else ""


def leaning(heading: str) -> int:
    """Above 0 for the viewer, and below for those suggested."""
    own = words_of(last_name(heading))
    if says(heading, WHO) or (len(own) > 1 and own[-1] in ("to", "for")):
        return 2
    if WHOM.intersection(own):
        return -2
    if OTHER.intersection(own) or own[:1] == ["to"]:
        return -1
    if USER.intersection(own) or own[:1] in (["source"], ["src"], ["from"]):
        return 1
    return -1 if says(heading, WHOM) else 0
