"""A plan as JSON. One written by hand may give only the order of the jobs."""

import datetime as dt
import warnings
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, get_args

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import Calendar, calendar_of
from trptw_cp.basics.errors import Fault, raise_faults
from trptw_cp.basics.fields import Cleaner, FieldError, optional
from trptw_cp.basics.place import clean_place
from trptw_cp.basics.spellings import written
from trptw_cp.basics.zones import zone_name
from trptw_cp.checking.completion import complete
from trptw_cp.formats import json_files
from trptw_cp.formats.source import Source
from trptw_cp.model.entities import Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import MONEY_KEYS, Detour, DetourKind, Outsourced, Plan, Reason, Route, Stop, money_keys


def read(source: Source, instance: Instance | None = None) -> Plan:
    given = json_files.top_object(source, "a plan")
    if "technicians" in given and "routes" not in given:
        raise source.error("this is a day, not a plan. Give the file that `trptw solve -o plan.json` wrote.")
    faults: list[Fault] = []
    body = {key: value for key, value in given.items() if key not in json_files.HEADER_KEYS}
    values = _clean(body, _PLAN, "", faults)
    calendar = calendar_of(instance) if instance else Calendar()
    calendar = calendar if calendar.origin else replace(calendar, date=values["date"] or calendar.date)
    crew = {technician.id: technician for technician in instance.technicians} if instance else {}
    routes = [_route(entry, f"routes[{n}]", faults, calendar, crew) for n, entry in enumerate(values["routes"] or ())]
    outsourced = [
        Outsourced(**_clean(_as_entry(entry), _OUTSOURCED, f"outsourced[{n}]", faults))
        for n, entry in enumerate(values["outsourced"] or ())
    ]
    if given.get("lower_bound") is not None and given.get("cost") is None:
        faults.append(Fault('it is missing, and a plan with a "lower_bound" needs it.', field="cost"))
    raise_faults(faults)
    del values["gap"]  # it follows from the cost and the bound
    money = {key: values.pop(key) for key in MONEY_KEYS}
    values["stated_money"] = {key: value for key, value in money.items() if key in given}
    lists_outsourced = values["outsourced"] is not None
    values.update(routes=tuple(routes), outsourced=tuple(outsourced), stats=dict(values["stats"]))
    values["other_costs"] = dict(values["other_costs"])
    plan = Plan(**values)
    if instance and plan.zone not in (None, instance.zone) and (not instance.zone or "/" in plan.zone):
        message = f"the plan was made in the zone {plan.zone}, and the day has {instance.zone or 'none'}"
        warnings.warn(f"{source.name}: {message}, so its times may be off. Give --zone {plan.zone}.", stacklevel=2)
    return plan if instance is None else complete(instance, plan, outsource_the_rest=not lists_outsourced)


def dumps(plan: Plan) -> str:
    money = money_keys(plan)
    absent = {*(key for key in MONEY_KEYS if key not in money), *([] if plan.other_costs else ["other_costs"])}
    document: dict[str, Any] = {
        key: money[key] if key in money else getattr(plan, key) for key in _PLAN if key not in absent
    }
    document["date"] = plan.date and plan.date.isoformat()
    document = {key: value for key, value in document.items() if key not in ("date", "zone") or value}
    document["routes"] = [
        _stated(vars(route) | {"stops": None, "breaks": route.breaks or None, "detours": None})
        | {"stops": [_stated(vars(stop) | {"reported": stop.reported or None}) for stop in route.stops]}
        | _stated(
            {"detours": [_stated(vars(own) | {"place": _stated(vars(own.place))}) for own in route.detours] or None}
        )
        for route in plan.routes
    ]
    document["outsourced"] = [_stated(asdict(entry)) for entry in plan.outsourced]
    return json_files.dumps({"format": json_files.FORMAT, **document, "stats": dict(plan.stats)})


def _stated(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _route(entry: Any, owner: str, faults: list[Fault], calendar: Calendar, crew: Mapping[str, Technician]) -> Route:
    """Times may be written in any spelling. A bare one is on the technician's clock, and in the route's shift."""
    named = _clean({key: entry.get(key) for key in _WHOSE} if isinstance(entry, dict) else {}, _WHOSE, owner, [])
    zone, day = None, 0
    if technician := crew.get(named["technician"]):
        shifts = [own["shift"] for own in technician.shifts] or [technician.shift]
        zone, shift = technician.zone, shifts[min(named["shift"] or 0, len(shifts) - 1)]
        day = calendar.day_of(shift[0], zone)

    def time(value: Any) -> float:
        if not isinstance(value, str | dt.date | dt.time):
            return _number(value)
        if not technician or not ((said := written(value)) and said.is_bare):
            return calendar.read(value, zone)
        today, tomorrow = (calendar.at(own, said.minutes or 0, zone) for own in (day, day + 1))
        return calendar.read(value, zone, day=day + (today < shift[0] and tomorrow - shift[1] < shift[0] - today))

    def pause(value: Any) -> fields.Window:
        return fields.window([time(end) for end in fields.ends(value)])

    times = dict.fromkeys(("departure", "finish", "break_start", "break_end"), optional(time))
    breaks = optional(lambda value: tuple(map(pause, _list(value))), ())
    lists = {"stops": _list, "detours": optional(_list), "breaks": breaks}
    values = _clean(entry, {**_WHOSE, **lists, **times, "distance": _NUMBER}, owner, faults)
    stop = {"job": fields.name, **dict.fromkeys(_CALL_TIMES, optional(time)), "reported": optional(_flag, False)}
    stops, detours = (enumerate(values.pop(key) or ()) for key in ("stops", "detours"))
    detour = {**_DETOUR, **dict.fromkeys(_CALL_TIMES, time)}
    return Route(
        stops=tuple(Stop(**_clean(_as_entry(s), stop, f"{owner}.stops[{n}]", faults)) for n, s in stops),
        detours=tuple(Detour(**_clean(own, detour, f"{owner}.detours[{n}]", faults)) for n, own in detours),
        **values,
    )


def _as_entry(entry: Any) -> Any:
    return {"job": entry} if isinstance(entry, str) else entry


def _clean(entry: Any, cleaners: Mapping[str, Cleaner], owner: str, faults: list[Fault]) -> dict[str, Any]:
    """A value for every key, which is None where it is at fault."""
    values = dict.fromkeys(cleaners)
    if not isinstance(entry, dict):
        faults.append(Fault(f"{fields.shown(entry)} is not an object. Write its keys in {{ }}.", owner))
        return values
    faults += json_files.key_faults(entry, cleaners, owner)
    for key, clean in cleaners.items():
        try:
            values[key] = clean(entry.get(key))
        except FieldError as error:
            faults.append(Fault(str(error) if key in entry else "it is missing, and is required.", owner, key))
    return values


def _number(value: Any) -> float:
    """Unlike a day's numbers, a plan's are sums, and one that is negative is for the checker to refuse."""
    if type(value) not in (int, float) or not abs(value) < 1e18:
        raise FieldError(f"{fields.shown(value)} is not a finite number. Write it like 30 or 12.5.")
    return value


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise FieldError(f"{fields.shown(value)} is neither true nor false.")
    return value


def _stats(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise FieldError(f"{fields.shown(value)} is not an object. Write its keys in {{ }}.")
    return value


def _list(value: Any) -> list[Any]:
    return fields.items(value, "[..., ...]")


_NUMBER = optional(_number)
_WHOSE = {"technician": fields.name, "shift": optional(fields.count)}
_CALL_TIMES = "arrival", "start", "end"
_DETOUR = {
    "before": fields.count,
    "kind": fields.one_of(*get_args(DetourKind)),
    "place": clean_place,
    "job": optional(fields.name),
}
_OUTSOURCED = {
    "job": fields.name,
    "reason": optional(fields.one_of(*get_args(Reason))),
    "detail": optional(fields.text, ""),
}
_PLAN = {
    "date": optional(fields.date),
    "zone": optional(zone_name),
    "status": optional(fields.one_of("optimal", "feasible"), "feasible"),
    **dict.fromkeys(("cost", "travel_cost", "fixed_cost", "penalty_cost"), _NUMBER),
    "other_costs": optional(lambda value: {name: _number(cost) for name, cost in _stats(value).items()}, {}),
    **dict.fromkeys(("lower_bound", "gap"), _NUMBER),
    "most_jobs_served": optional(fields.count),
    "most_travel_saved": _NUMBER,
    **dict.fromkeys(MONEY_KEYS, _NUMBER),
    "routes": _list,
    "outsourced": optional(_list),
    "stats": optional(_stats, {}),
}
