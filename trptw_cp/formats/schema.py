"""The JSON Schema of a day, from the rules' fields. `python -m trptw_cp.formats.schema` rewrites the shipped file."""

import json
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from trptw_cp.basics.units import LARGEST_NUMBER, LONGEST_LEG, MOST_JOBS, MOST_PROFILES, MOST_TECHNICIANS
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.rules import fields_of
from trptw_cp.rules.kinds import nullable, ref
from trptw_cp.rules.rule import Owner

SHIPPED = Path(__file__).parent / "schemas" / "instance.schema.json"


def _object(properties: dict[str, Any], *required: str, **more: Any) -> dict[str, Any]:
    return {"type": "object", "additionalProperties": False, "required": [*required], "properties": properties, **more}


def _keys(kind: type, owner: Owner) -> dict[str, Any]:
    known = {field.name: field for field in fields_of(owner)}
    keys = {}
    for own in (own for own in fields(kind) if own.name in known):
        schema, is_required = known[own.name].kind.schema, own.default is MISSING and own.default_factory is MISSING
        keys[own.name.rstrip("_")] = {
            **(schema if is_required else nullable(schema)),
            "description": known[own.name].meaning,
        }
    return keys | {"extra": ref("extra")}


def instance_schema() -> dict[str, Any]:
    positive = {"type": "number", "exclusiveMinimum": 0, "maximum": LARGEST_NUMBER}
    way = {
        "speed": {**positive, "default": 40, "description": "Distance units in 60 units of time."},
        "detour": {**positive, "default": 1.3},
        "rounding": {"enum": ["thousandths", "tenths_down", "whole"]},
        "distances": nullable(ref("matrix")),
        "durations": nullable(ref("matrix")),
    }
    both = {"dependentRequired": {"distances": ["durations"], "durations": ["distances"]}}
    profiles = {"type": "object", "additionalProperties": _object(way, **both), "maxProperties": MOST_PROFILES}
    axes = {"x": {}, "y": {}, "lat": {"minimum": -90, "maximum": 90}, "lon": {"minimum": -180, "maximum": 180}}
    place = {axis: {"type": "number", **limits} for axis, limits in axes.items()}
    pairs = {"x": ["y"], "y": ["x"], "lat": ["lon"], "lon": ["lat"]}
    technician = _keys(Technician, "technician")
    leg = {"type": ["number", "null"], "minimum": 0, "maximum": LONGEST_LEG}
    day = {
        "$schema": {"type": "string"},
        "format": {"const": 1},
        "name": {"type": ["string", "null"]},
        "time_unit": {"enum": ["minute", "second", None]},
        "date": {"description": "Times count from its midnight.", "type": ["string", "null"], "format": "date"},
        "zone": ref("zone"),
        "travel": nullable(_object(way | {"profiles": nullable(profiles)}, **both)),
        "technicians": {"type": "array", "items": ref("technician"), "maxItems": MOST_TECHNICIANS},
        "jobs": {"type": "array", "items": ref("job"), "maxItems": MOST_JOBS},
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A trptw day, format 1",
        "description": "trptw also checks what a schema cannot, such as unique ids and breaks that fit.",
        **_object(day | _keys(Instance, "day"), "technicians", "jobs"),
        "$defs": {
            "technician": _object(
                {"id": ref("name"), **technician, "zone": ref("zone")},
                "id",
                "start",
                anyOf=[{"required": ["shift"]}, {"required": ["shifts"]}],
            ),
            "shift": _object(
                {key: ref(f"technician/properties/{key}") for key in technician if key != "shifts"}, "shift"
            ),
            "job": _object(
                {"id": ref("name"), "place": ref("place"), **_keys(Job, "job"), "zone": ref("zone")},
                "id",
                "place",
                "duration",
            ),
            "matrix": {
                "description": "Rows are origins. null is an impossible leg.",
                "type": "array",
                "items": {"type": "array", "items": leg},
            },
            "place": _object(
                place | {"index": {"type": "integer", "minimum": 0}}, minProperties=1, dependentRequired=pairs
            )
            | {"not": {"required": ["x", "lat"]}},
            "window": {
                "description": "Two times, or one text like 09:00-12:00.",
                "anyOf": [{"type": "array", "items": ref("time"), "minItems": 2, "maxItems": 2}, {"type": "string"}],
            },
            "zone": {"description": "An IANA name, such as Europe/Paris.", "type": ["string", "null"]},
            "time": {
                "description": "From the first midnight, or a text like 14:30, 02:00+1d or 2027-03-01T14:30+01:00.",
                "anyOf": [ref("amount"), {"type": "string", "pattern": "[0-9]|^[A-Za-z]"}],
            },
            "amount": {"type": "number", "minimum": 0, "maximum": LARGEST_NUMBER},
            "name": {"type": "string", "pattern": r"\S"},
            "extra": {
                "description": "Carried to the output.",
                "type": "object",
                "additionalProperties": {"type": "string"},
            },
        },
    }


def schema_text() -> str:
    """With a line for each key of an object, which keeps the file short and its changes readable."""

    def laid_out(value: Any, indent: str) -> str:
        if not isinstance(value, dict) or '"properties"' not in (text := json.dumps(value)) and len(text) < 250:
            return json.dumps(value)
        lines = (f"{indent}  {json.dumps(key)}: {laid_out(part, indent + '  ')}" for key, part in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"

    return laid_out(instance_schema(), "") + "\n"


if __name__ == "__main__":
    SHIPPED.write_text(schema_text(), encoding="utf-8")
