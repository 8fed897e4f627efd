"""A Solomon or VRPLIB file as a day. A job's id is its node counted from 0, as in `.sol` files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from vrplib.parse.parse_distances import parse_distances

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.basics.place import Place
from trptw_cp.basics.units import LARGEST_NUMBER, LONGEST_DAY, MOST_TECHNICIANS
from trptw_cp.formats.source import Source
from trptw_cp.formats.vrp.parsing import Tables, solomon_tables, vrplib_tables
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance, size_faults
from trptw_cp.model.travel import Travel

_DESCRIPTIVE = ("name", "comment", "type", "node_coord_type", "display_data_type", "display_data")
_MODELLED = (
    "dimension", "vehicles", "capacity", "edge_weight_type", "edge_weight_format", "edge_weight", "node_coord", "depot",
    "demand", "service_time", "time_window", "prize",
    "vehicles_depot", "vehicles_allowed_clients", "vehicles_fixed_cost", "vehicles_max_duration",
)  # fmt: skip
_NOT_MODELLED = {
    "vehicles_max_distance": "a limit on a route's distance",
    "distance": "a limit on a route's distance",
    "vehicles_unit_distance_cost": "a cost per distance for each vehicle",
    "vehicles_reload_depot": "reloading",
    "vehicles_max_reloads": "reloading",
    "backhaul": "backhauls",
    "linehaul": "backhauls",
    "release_time": "release times",
    "mutually_exclusive_group": "groups of clients",
    "pickup_and_delivery": "paired pickups and deliveries",
}
_TYPES = (
    "CVRP",
    "VRP",
    "ACVRP",
    "VRPTW",
    "CVRPTW",
    "PCVRP",
    "PCVRPTW",
    "SDVRP",
    "SDVRPTW",
    "MDVRP",
    "MDVRPTW",
    "HFVRP",
)
_SOLOMON = re.compile(r"^[ \t]*VEHICLE\s+NUMBER\s+CAPACITY", re.MULTILINE)
_VRPLIB = re.compile(r"^[ \t]*((DIMENSION|EDGE_WEIGHT_TYPE)[ \t]*:|NODE_COORD_SECTION)", re.MULTILINE)
_SPEED = 60  # a unit of distance takes a unit of time
_ANY_SHIFT = (0, 1440)


def recognises(source: Source) -> bool:
    return any(mark.search(source.text[:10_000]) for mark in (_SOLOMON, _VRPLIB))


def read(source: Source) -> Instance:
    parse = solomon_tables if _SOLOMON.search(source.text[:10_000]) else vrplib_tables
    tables = parse(source.text, source.name)
    raise_faults(_refusals(tables))
    return _Day(tables).instance()


def _refusals(tables: Tables) -> Iterator[Fault]:
    for key in tables:
        if key not in _DESCRIPTIVE + _MODELLED:
            rule = _NOT_MODELLED.get(key, "this keyword")
            yield Fault(f"trptw does not model {rule}. Remove it to solve the day without.", field=key.upper())
    if (kind := str(tables.get("type", "VRP")).upper()) not in _TYPES:
        yield Fault(f'trptw does not model "{kind}". It reads {", ".join(_TYPES)}.', field="TYPE")


class _Day:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        known = next((len(tables[key]) for key in ("node_coord", "edge_weight") if _is_section(tables.get(key))), None)
        if known is None:
            raise InputError("there is neither a NODE_COORD_SECTION nor an EDGE_WEIGHT_SECTION. Is the file cut short?")
        self.nodes = self._count("dimension", known)
        depots = np.ravel(tables.get("depot", [0])).tolist()
        if not depots or any(depot not in range(self.nodes) for depot in depots):
            raise InputError(Fault(f"list the depots, as nodes from 1 to {self.nodes}.", field="DEPOT_SECTION"))
        self.depots = list(dict.fromkeys(map(int, depots)))
        raise_faults(size_faults(0, clients := self.nodes - len(self.depots)))
        self.vehicles = self._count("vehicles", min(clients, MOST_TECHNICIANS))
        raise_faults(size_faults(self.vehicles, 0))

    def instance(self) -> Instance:
        kind = str(self.tables.get("type", "")).upper()
        for needed, key in (("TW", "time_window"), ("PC", "prize"), ("VRP", "demand")):
            if needed in kind and key not in self.tables and (key != "demand" or "capacity" in self.tables):
                raise InputError(f"a {kind} file needs a {key.upper()}_SECTION. Is the file cut short?")
        travel, places = self._travel(kind)
        service = self._column("service_time", self.nodes, 0)
        windows = self._column("time_window", self.nodes, None, width=2)
        shifts = windows
        if "time_window" not in self.tables and "vehicles_max_duration" in self.tables:
            shifts = [(0, LONGEST_DAY)] * self.nodes
        elif "time_window" not in self.tables:
            travel, service = _timeless(travel), [0] * self.nodes
            shifts = [_ANY_SHIFT] * self.nodes
        drafts = [*self._technicians(places, shifts)], [*self._jobs(places, service, windows)]
        raise_faults(fault for records in drafts for _, faults in records for fault in faults)
        technicians, jobs = ([record for record, _ in records] for records in drafts)
        return Instance(technicians, jobs, travel, name=str(self.tables.get("name", "")))

    def _count(self, key: str, default: int) -> int:
        try:
            return fields.count(self.tables.get(key, default))
        except fields.FieldError as error:
            raise InputError(Fault(str(error), field=key.upper())) from None

    def _column(self, key: str, rows: int, default: Any, width: int | None = 1) -> list[Any]:
        """A value for each node or vehicle, from a section or from one keyword that holds for all."""
        given = self.tables.get(key, default)
        if not _is_section(given):
            return [given] * rows
        section = f"{key.upper()}_SECTION"
        if len(given) != rows:
            raise InputError(Fault(f"it has {len(given)} rows, but {rows} are declared. Is it cut short?", "", section))
        values = [np.ravel(row).tolist() for row in given]
        for number, row in enumerate(values, start=1):
            if width is not None and len(row) != width:
                raise InputError(Fault(f"row {number} has {len(row)} values, and trptw reads {width}.", "", section))
        return [row[0] if width == 1 else row for row in values]

    def _travel(self, kind: str) -> tuple[Travel, list[Place]]:
        metric = self.tables.get("edge_weight_type")
        points = self._column("node_coord", self.nodes, None, width=2)
        if not _is_section(self.tables.get("node_coord")):
            points = [(None, None)] * self.nodes
        if metric in ("EUC_2D", "EXACT_2D"):
            # The vrplib package multiplies EXACT_2D's distances by 1,000, but not the windows that they must fit.
            rounding = _rounding(kind, "time_window" in self.tables) if metric == "EUC_2D" else "thousandths"
            return Travel(speed=_SPEED, rounding=rounding), [Place(x, y) for x, y in points]
        if metric == "EXPLICIT" and _is_section(self.tables.get("edge_weight")):
            matrix = np.array(self._column("edge_weight", self.nodes, None, width=None))
        elif metric in ("FLOOR_2D", "CEIL_2D") and _is_section(self.tables.get("node_coord")):
            matrix = parse_distances([], metric, node_coord=np.array(points, dtype=float))
        else:
            message = "give EUC_2D, FLOOR_2D, CEIL_2D or EXACT_2D with coordinates, or EXPLICIT with a matrix."
            raise InputError(Fault(message, field="EDGE_WEIGHT_TYPE"))
        places = [Place(x, y, index=node) for node, (x, y) in enumerate(points)]
        return Travel(distances=matrix, durations=matrix), places

    def _technicians(self, places: list[Place], shifts: list[Any]) -> Iterator[tuple[Any, list[Fault]]]:
        if len(self.depots) > 1 and "vehicles_depot" not in self.tables:
            raise InputError("with several depots, add a VEHICLES_DEPOT_SECTION that says where each vehicle is based.")
        homes = self._column("vehicles_depot", self.vehicles, self.depots[0] + 1)
        capacities = self._column("capacity", self.vehicles, None)
        prices = self._column("vehicles_fixed_cost", self.vehicles, 0)
        limits = self._column("vehicles_max_duration", self.vehicles, None)
        for number, (home, capacity, price, limit) in enumerate(zip(homes, capacities, prices, limits, strict=True), 1):
            if home not in [depot + 1 for depot in self.depots]:
                raise InputError(Fault(f"node {home} of vehicle {number} is no depot.", field="VEHICLES_DEPOT_SECTION"))
            start, shift = places[int(home) - 1], shifts[int(home) - 1]
            terms = {"capacity": capacity, "fixed_cost": price, "max_working_time": limit}
            yield fields.draft(Technician, id=f"V{number}", start=start, shift=shift, **terms)

    def _jobs(self, places: list[Place], service: list[Any], windows: list[Any]) -> Iterator[tuple[Any, list[Fault]]]:
        loads, prizes = self._column("demand", self.nodes, 0), self._column("prize", self.nodes, 0)
        allowed = self._allowed_vehicles()
        for node in sorted(set(range(self.nodes)) - set(self.depots)):
            yield fields.draft(
                Job,
                id=str(node),
                place=places[node],
                duration=service[node],
                windows=[] if windows[node] is None else [windows[node]],
                skills=[] if allowed[node] or not self.vehicles else ["allowed"],  # an empty list would allow everyone
                technicians=allowed[node] if len(allowed[node]) < self.vehicles else [],
                load=loads[node],
                penalty=prizes[node] or None,  # a client without a prize is required
            )

    def _allowed_vehicles(self) -> list[list[str]]:
        names = [f"V{number + 1}" for number in range(self.vehicles)]
        if not _is_section(self.tables.get("vehicles_allowed_clients")):
            return [names] * self.nodes
        allowed: list[list[str]] = [[] for _ in range(self.nodes)]
        for name, row in zip(names, self._column("vehicles_allowed_clients", len(names), [], width=None), strict=True):
            for client in set(row):
                if client not in range(1, self.nodes + 1):
                    message = f"{client} is not a node from 1 to {self.nodes}."
                    raise InputError(Fault(message, field="VEHICLES_ALLOWED_CLIENTS_SECTION"))
                allowed[int(client) - 1].append(name)
        return allowed


def _is_section(value: object) -> bool:
    return isinstance(value, list | np.ndarray)


def _rounding(kind: str, has_windows: bool) -> Literal["thousandths", "tenths_down", "whole"]:
    """The files do not state it. These are the conventions under which each family's best solutions are published."""
    if kind.startswith(("SD", "MD", "HF")):
        return "thousandths"
    return "tenths_down" if has_windows else "whole"


def _timeless(travel: Travel) -> Travel:
    """In a file without windows nothing takes time, so that no shift can cut a route short."""
    if travel.has_matrices:
        return replace(travel, durations=np.zeros_like(travel.distances))
    return replace(travel, speed=LARGEST_NUMBER)
