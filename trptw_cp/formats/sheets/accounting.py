"""Each column is used, or plainly a note, or named in a warning. A hint comes only where it is probably right."""

import re
from collections.abc import Sequence

from trptw_cp.formats.sheets import shapes
from trptw_cp.formats.sheets.columns import ADDRESS, COMPANIONS, missing
from trptw_cp.formats.sheets.evidence import Fit
from trptw_cp.formats.sheets.headers import NOTE, Strength, ideas, readings
from trptw_cp.formats.sheets.matching import Offer
from trptw_cp.formats.sheets.options import CARRY, Choice
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import split_list

_LABELS = ("id", "place", *ADDRESS)  # a second column of these is no rule that is lost
_MAY_BE_DIGITS = {"contact", "address", "house", "postcode", "region"}
# What else a column that is taken for the first may well mean.
_TWINS = {"booked_start": "earliest", "latest": "finish_by", "leeway": "leeway_around", "first_date": "date"}
_ON_THE_CLOCK = {"start", "end", "earliest", "latest", "window", "time"}
_HELD = {
    "technicians": "technicians' ids",
    "after": "the ids of other jobs",
    "place": "coordinates",
    "status": "statuses",
    "priority": "priorities",
}


def account(table: Table, offers: Sequence[Offer]) -> None:
    """Fill in the table's `notes`, `suggestions` and `doubts`."""
    for position, column in table.known:
        own = [offer for offer in offers if offer.position == position]
        if taken := next((offer for offer in own if offer.name == column.name), None):
            _question(table, taken, own)
    unnamed = []
    for position in table.unused:
        own = [offer for offer in offers if offer.position == position]
        if (table.rows and not table.sample(position)) or position in table.notes:
            table.notes.add(position)
        elif hint := next(((offer.name, why) for offer in own if (why := _hint(table, offer))), None):
            table.suggestions[position] = table.choice(position, hint[0]), hint[1]
        elif not table.rows or _is_note(table, position, own):
            table.notes.add(position)
        else:
            unnamed.append(position)
    _missing(table, unnamed)
    for position, (choice, why) in table.suggestions.items():
        if choice.name not in missing(table.kind, table.names):
            text = f'the column "{choice.header}" has no effect on the plan, though {why}.'
            names = (choice.name, *["excluded"] * (choice.name == "technicians"), CARRY)
            table.doubt([position], text, *(table.choice(position, name) for name in names))
    if unnamed := [position for position in unnamed if position not in table.suggestions]:
        _name(table, unnamed)
    if "id" not in table.names:
        text = "no column holds ids, so each row is named by its number."
        table.doubt([], text, mend=f"Name one: {Choice('HEADER', 'id').flag}.")


def _question(table: Table, taken: Offer, own: Sequence[Offer]) -> None:
    """Say what was guessed, and what else it may be."""
    position, name = taken.position, taken.name
    header, said = table.header(position), ideas(table.header(position))
    is_bare = shapes.mostly(table.sample(position), shapes.is_number)
    others = [_TWINS[name]] if name in _TWINS else []
    is_open = {
        "booked_start": not table.names & {"booked_end", "leeway", "leeway_around"},
        "leeway": "window" not in said,
        "late_cost_per_hour": "hours" not in said,
        "date": table.kind == "technicians" and said - {"filler"} == {"start", "date"},  # or when they were hired
        "has_skill": table.kind == "jobs",
        **dict.fromkeys(("earliest", "latest", "first_date", "last_date"), is_bare and not said & _ON_THE_CLOCK),
    }.get(name, False)
    if re.search(r"(?i)\b(utc|gmt)\b", header.replace("_", " ")) and not re.search(
        r"(?i)z$|\+", str(table.sample(position)[:1]).strip("[']")
    ):
        table.doubt([position], f'"{header}" is read as the clock on the wall, though its header says UTC.')
    if name == "people" and any(offer.name == "technicians" and offer.score for offer in own):
        is_open, others = True, ["technicians"]
    are_several = any(len(split_list(cell)) > 1 for cell in table.sample(position)) or header[-1].isdigit()
    are_several &= not re.search("(?i)allow|elig|permit|only", header)
    if name == "technicians" and are_several and taken.strength == Strength.PLAIN and "people" not in table.names:
        table.doubt([position], f'one of those in "{header}" is sent. To send several, add a column "people".')
    if taken.is_guess or (is_open and taken.strength == Strength.PLAIN):
        text = f'the column "{table.header(position)}" is taken for "{name}".'
        table.doubt([position], text, *(table.choice(position, other) for other in (name, *others, CARRY)))


def _hint(table: Table, offer: Offer) -> str:
    """Why the unused column probably has this meaning, if it has."""
    name, rival = offer.name, table.position(offer.name)
    if offer.lacks:
        return f'its header suggests a rule, which needs a column "{offer.lacks}" too'
    if not offer.fit or (name in _LABELS and (name != "place" or table.names & {"lat", "x", "place"})):
        return ""
    is_worded = any(one.name == name for one in readings(table.kind, table.header(offer.position)))
    if offer.strength > Strength.VAGUE:
        used = "" if rival is None else f', for which "{table.header(rival)}" is used'
        return f"its header suggests a rule{used}" * (name != "grade")
    if rival is not None and (name != "skills" or offer.fit < Fit.SURE):
        return ""
    if is_worded:
        why = "suggests a rule" if ideas(table.header(offer.position)) else "is much like that of a rule"
        return f"its header {why}" * (offer.strength != Strength.VAGUE or offer.fit == Fit.SURE)
    is_vacant = {
        "latest": "earliest" in table.names,
        "window": "earliest" not in table.names and not shapes.must_be("time", table.sample(offer.position)),
        "shift": "shift" in missing(table.kind, table.names) or "shift_start" in missing(table.kind, table.names),
    }.get(name, True)
    other = "technicians" if table.kind == "jobs" else "jobs"
    return f"it holds {f'the skill words of the {other}' if name == 'skills' else _HELD.get(name, 'times')}" * is_vacant


def _is_note(table: Table, position: int, own: Sequence[Offer]) -> bool:
    """Free text, a name, an address or a contact. Numbers, yes and no, times, dates and repeated words are not."""
    header, cells = table.header(position), table.sample(position)
    if any((o.strength > Strength.VAGUE and o.name not in _LABELS) or o.name == "end_place" for o in own):
        return False
    if ideas(header) & {"cancelled", "not"}:  # a reason to cancel, or whom not to send, may be in any words
        return False
    said = {one.name: one.strength for one in readings(table.kind, header)}
    if said.get(NOTE) == Strength.PLAIN and ideas(header) & _MAY_BE_DIGITS:
        return not shapes.must_be("time", cells) and not any(map(shapes.is_flag, cells))
    is_label = said.get(NOTE) == Strength.PLAIN or said.get("id", 0) > Strength.VAGUE
    is_label |= NOTE in said and ("text" in ideas(header) or len(set(cells)) == len(cells) > 2)
    is_label = is_label and 4 * sum(map(shapes.is_wording, tried := shapes.some(cells))) >= 3 * len(tried)
    is_few_words = said.get(NOTE) is None and len(set(cells)) < len(cells) and table.kind == "jobs"
    return (is_label and not is_few_words) or shapes.is_free_text(cells)


def _missing(table: Table, unnamed: list[int]) -> None:
    companions = [other for name, other in COMPANIONS.items() if name in table.names and other not in table.names]
    for name in (*missing(table.kind, table.names), *companions):
        if name == "duration" and len(numbers := [at for at in unnamed if _may_be_minutes(table, at)]) == 1:
            table.suggestions[numbers[0]] = table.choice(numbers[0], name), "it holds numbers that may be minutes"
        elif name in ("lat", "lon") and len(worded := [at for at in unnamed if name in ideas(table.header(at))]) == 1:
            table.suggestions[worded[0]] = table.choice(worded[0], name), "its header suggests a place"
        wanted = {name, "place" if name in ("lat", "lon") else "", "shift" if name.startswith("shift") else ""}
        near = {at: choice for at, (choice, _) in table.suggestions.items() if choice.name in wanted}
        text, mend = (
            f'the column "{name}" is missing.',
            f"Add it, or say which it is, as in {Choice('HEADER', name).flag}.",
        )
        for choice in list(near.values())[:1]:
            text, mend = f'{text} Is it "{choice.header}"?', f"Then give {table.short(choice).flag}."
        table.doubt(list(near)[:1], text, *list(near.values())[:1], mend=mend, is_fault=True)


def _may_be_minutes(table: Table, position: int) -> bool:
    is_round = shapes.mostly(table.sample(position), lambda cell: len(str(cell)) < 4 and str(cell)[-1] in "05")
    return (
        is_round and shapes.may_be("count", table.sample(position)) and not ideas(table.header(position)) - {"filler"}
    )


def _name(table: Table, positions: list[int]) -> None:
    for position in positions[:]:
        if table.kind == "technicians" and {"week", "hours"} <= ideas(header := table.header(position)):
            text = f'the column "{header}" seems to hold hours for a week, which are not kept to.'
            carry = table.choice(position, CARRY)
            mend = f'Give the hours of a day as "max_working_time", and {table.short(carry).flag}.'
            table.doubt([position], text, carry, mend=mend)
            positions.remove(position)
    if positions:
        labels = ", ".join(f'"{table.unique_label(position)}"' for position in positions)
        text = f"the columns {labels} have" if positions[1:] else f"the column {labels} has"
        carry = table.short(table.choice(positions[0], CARRY))
        mend = f'Say what a column means with --column "HEADER=NAME", or that it is a note, as with {carry.flag}.'
        table.doubt(positions, f"{text} no effect on the plan.", mend=mend)
