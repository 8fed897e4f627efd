"""Which column means what. Each has offers, scored by its words and its cells, and the best set of them is taken."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from trptw_cp.basics.errors import Fault
from trptw_cp.formats.sheets.columns import ADDING_UP, ADDRESS, BREAK_SETS, BY_NAME, COMPANIONS, KEYED, missing
from trptw_cp.formats.sheets.evidence import NAMING_CREW, Evidence, Fit
from trptw_cp.formats.sheets.headers import NOTE, Reading, Strength, ideas, key_in, readings
from trptw_cp.formats.sheets.options import Choice
from trptw_cp.formats.sheets.table import Table, Use
from trptw_cp.formats.sheets.weekdays import WEEKDAYS
from trptw_cp.formats.sheets.words import header_key

_MOST_RIVALS = 4
_LAST_RESORT = 5
# The first of each pair says in one way what the second says in another.
_RIVALS = (
    ({"place"}, {"lat", "lon", "x", "y"}),
    ({"lat", "lon"}, {"x", "y"}),
    ({"end_place"}, {"end_lat", "end_lon", "end_x", "end_y"}),
    ({"shift"}, {"shift_start", "shift_end"}),
    ({"window"}, {"earliest"}),
    ({"people"}, {"two_people"}),
    *(({names[3]}, set(names[:2])) for names in BREAK_SETS),
    *(({names[6]}, {names[0], *names[3:6]}) for names in BREAK_SETS),
)
# Each says nothing without one of the others.
_NEEDS = {
    **{name: (companion,) for name, companion in COMPANIONS.items()},
    **{names[2]: (names[0], *names[3:]) for names in BREAK_SETS},
    **{names[0]: (names[2], names[5]) for names in BREAK_SETS},
    **{names[1]: (names[0],) for names in BREAK_SETS},
    **{names[4]: (names[5], names[2]) for names in BREAK_SETS},
    **{names[5]: (names[4], names[0]) for names in BREAK_SETS},
    **dict.fromkeys(("leeway", "leeway_around", "booked_end"), ("booked_start",)),
    **dict.fromkeys(("least_lag", "most_lag"), ("after", "before", "with")),
    **{f"{day}_{one}": (f"{day}_{other}",) for day in WEEKDAYS for one, other in (("start", "end"), ("end", "start"))},
    "profile": ("speed",),
    "duration_unit": ("duration",),
    "leave_start": ("leave_end",),
    "leave_end": ("leave_start",),
}
# Cells alone may hint at these, unless the header has one of the ideas that follow.
_TELLING = ("technicians", "after", "skills", "window", "shift", "latest", "place", "status", "priority")
_RULING_OUT = {"not", "leave", "other", "actual", "preferred", "done", "break", "same", "different", "precedes", "id"}
# Where two meanings fit the same words, this much is added to the score.
_LEANINGS = {
    "booked_start": 35,
    "booked_end": 35,
    "first_date": -5,
    "last_date": -5,
    "team": 3,
    "status": -3,
    "closed": 3,
}


@dataclass(frozen=True)
class Offer:
    """One meaning for one column. With no `score` it is not taken, as when it `lacks` another column."""

    position: int
    name: str
    strength: Strength
    fit: Fit
    score: float
    adds: bool = False  # to another column of skills, as "Skill 2" does
    lacks: str = ""

    @property
    def is_guess(self) -> bool:
        return self.strength <= Strength.VAGUE


def match(table: Table, choices: Sequence[Choice] = (), other: Table | None = None) -> list[Offer]:
    """Fill in `table.uses`, and return all the offers, the likeliest first."""
    columns = BY_NAME[table.kind]
    table.uses = {
        position: Use(columns.get(choice.name), "you said so", choice.unit, is_chosen=True)
        for choice in choices
        if choice.suits(table.kind)
        for position in choice.positions(table.labels)
    }
    chosen, evidence = table.names, Evidence(table, other)
    offers = [offer for position in table.unused for offer in _offers(table, position, evidence)]
    offers.sort(key=lambda offer: (-offer.score, -offer.fit))
    while True:
        free = [o for o in offers if o.score and not any(_clash(o.name, name) for name in chosen)]
        taken = _best_set(free)
        names = chosen | {offer.name for offer in taken}
        if not (idle := {o: lacks for o in taken if (lacks := _idle(table, o, names, other)) is not None}):
            break
        offers = [replace(offer, score=0, lacks=idle[offer]) if offer in idle else offer for offer in offers]
    for offer in taken:
        why = "its own name" if offer.strength in (Strength.NAME, Strength.NEW_NAME) else "a usual word for it"
        table.uses[offer.position] = Use(columns[offer.name], "its header and its values" if offer.is_guess else why)
    for position, column in table.known:
        if column.name in KEYED:
            header = table.header(position)
            table.uses[position] = replace(table.uses[position], key=key_in(header, column.name) or header)
        elif column.name in ADDRESS and _is_placed(table):
            del table.uses[position]
            table.notes.add(position)
    return offers


def repeats(table: Table) -> Iterator[Fault]:
    keys = {at: header_key(table.header(at)) for at in table.unused}
    for position, column in table.known:
        may_repeat = column.kind in ("list", "team") or column.name in KEYED
        if not may_repeat and (first := table.position(column.name) or 0) != position:
            both = f'"{table.header(first)}" and "{table.header(position)}"'
            yield Fault(f'both {both} are mapped to "{column.name}". Keep one.', location=table.location())
        elif (key := header_key(table.header(position))) == header_key(column.name) and key in keys.values():
            message = f'there are {1 + list(keys.values()).count(key)} columns "{column.name}". Keep one.'
            yield from [Fault(message, location=table.location())] * (not column.kept)


def _offers(table: Table, position: int, evidence: Evidence) -> Iterator[Offer]:
    header, columns = "".join(table.headers[position : position + 1]), BY_NAME[table.kind]
    found = {one.name: one for one in readings(table.kind, header) if one.name != NOTE}
    if "leeway" in found and ("±" in header or "+/-" in header):
        found["leeway_around"] = found.pop("leeway")._replace(name="leeway_around")
    if table.sample(position):
        keyed = (name for name in KEYED if name in columns and key_in(header, name))
        unsaid = [Reading(Strength.PLAIN + 10, Strength.PLAIN, name) for name in keyed]
        unsaid += [Reading(0, Strength.HINT, n) for n in _TELLING if n in columns and not ideas(header) & _RULING_OUT]
        found |= {o.name: o for o in unsaid if o.name not in found and evidence.fit(position, o.name) == Fit.SURE}
    for reading in found.values():
        fit = evidence.fit(position, reading.name)
        score = _score(table, position, reading, fit)
        if score and reading.name in ("first_date", "last_date"):
            score += 2 * evidence.are_dates(position)
        adds = header[-1:].isdigit() or (reading.name == "skills" and bool(ideas(header) & {"main", "further"}))
        yield Offer(position, reading.name, reading.strength, fit, score, adds)
        is_an_end = score and reading.strength > Strength.VAGUE and reading.name in ("earliest", "latest")
        if is_an_end and evidence.is_instead(position):
            yield Offer(position, f"{reading.name}_2", reading.strength, fit, score - 1)


def _score(table: Table, position: int, reading: Reading, fit: Fit) -> float:
    name, strength = reading.name, reading.strength
    is_vital = name in (*missing(table.kind, set()), "x", "y", "shift")
    if strength == Strength.NAME:
        return reading.score
    is_empty = table.rows and not (table.sample(position) or (name == "id" and table.filled(position)))
    if is_empty:  # it states no rule, and would only keep a rival out
        is_named = strength >= Strength.NEW_NAME and name != "id"
        return reading.score if is_named else _LAST_RESORT * (strength > Strength.VAGUE and is_vital)
    if fit == Fit.NO:  # it gives way to any other, but is better than none: its cells get the blame
        is_basic = strength == Strength.SYNONYM
        if is_basic and name == "technicians":
            return reading.score
        return _LAST_RESORT * (is_basic or (strength > Strength.VAGUE and is_vital))
    if strength == Strength.PARTIAL:
        is_taken = is_vital or (fit == Fit.SURE and name in ("id", "skills", "window", *NAMING_CREW[1:]))
    else:
        is_taken = strength > Strength.VAGUE or (strength == Strength.VAGUE and fit == Fit.SURE)
    if name == "id" and len(set(cells := table.sample(position))) < len(cells) and table.kind == "jobs":
        return is_taken * reading.score / 20
    return is_taken * (reading.score + _LEANINGS.get(name, 0))


def _clash(one: str, other: str) -> bool:
    if one == other:
        return one not in KEYED
    return any(one in pair[side] and other in pair[1 - side] for pair in _RIVALS for side in (0, 1))


def _exclude(one: Offer, other: Offer) -> bool:
    """Basic columns under their usual names may stand beside their rivals, as lat and lon beside x and y."""
    if one.position == other.position:
        return True
    if one.name == other.name and one.name in ADDING_UP:
        are_plain = one.strength == other.strength == Strength.PLAIN and one.name != "technicians"
        return one.is_guess or other.is_guess or not (one.adds or other.adds or are_plain)
    return _clash(one.name, other.name) and (one.name == other.name or min(one.score, other.score) < Strength.SYNONYM)


def _best_set(offers: list[Offer]) -> list[Offer]:
    """The offers, sorted by score, that go together and have the greatest sum of squares: one sure beats two weak."""
    by_name: dict[str, list[Offer]] = defaultdict(list)
    for offer in offers:
        by_name[offer.name].append(offer)
    offers = [o for o in offers if o.name in (*KEYED, *ADDING_UP) or o in by_name[o.name][:_MOST_RIVALS]]
    clashes = [sum(_exclude(one, other) << at for at, other in enumerate(offers)) for one in offers]
    known: dict[int, tuple[float, tuple[int, ...]]] = {0: (0, ())}

    def best(left: int) -> tuple[float, tuple[int, ...]]:
        if left not in known:
            first = (left & -left).bit_length() - 1
            group, grown = 0, 1 << first
            while grown != group:  # the offers that bear on the first, however remotely
                group = grown
                for at in (at for at in range(len(offers)) if group >> at & 1):
                    grown |= clashes[at] & left
            if group != left:
                (one, these), (other, those) = best(group), best(left & ~group)
                known[left] = one + other, these + those
            else:
                total, rest = best(left & ~clashes[first])
                with_it = (total + offers[first].score ** 2, (first, *rest))
                known[left] = max(with_it, best(left & ~(1 << first)), key=lambda found: round(found[0], 6))
        return known[left]

    return [offers[at] for at in best((1 << len(offers)) - 1)[1]]


def _idle(table: Table, offer: Offer, names: set[str], other: Table | None) -> str | None:
    """If the offer says nothing in this company, the column that it lacks, or else ""."""
    is_basic = BY_NAME[table.kind][offer.name].basic and offer.strength >= Strength.SYNONYM
    needs = _NEEDS.get(offer.name, ())
    if offer.is_guess and offer.name in ("earliest", "latest") and not {"earliest", "latest"} <= names:
        return ""
    if needs and not names.intersection(needs) and not is_basic:
        return needs[0]
    if offer.name == "grade" and other and table.kind == "technicians" and "grade" not in other.names:
        return ""
    is_makeshift = offer.score == _LAST_RESORT or (offer.strength == Strength.PARTIAL and offer.fit < Fit.SURE)
    if is_makeshift and not is_basic and missing(table.kind, names - {offer.name}) == missing(table.kind, names):
        return ""
    return None


def _is_placed(table: Table) -> bool:
    """An address is only a note where every row has its coordinates."""
    placed = [at for name in ("lat", "x", "place") if (at := table.position(name)) is not None]
    return any(
        all(at < len(cells) and any(map(str.isdigit, str(cells[at]))) for _, cells in table.rows) for at in placed
    )
