import trptw_cp as trptw

# Both jobs need 260 minutes of Ann's 240. The boiler costs 10 in travel, and the meter's penalty is 50.
DAY = {
    "technicians": [{"id": "Ann", "start": {"x": 0, "y": 0}, "shift": [480, 720]}],
    "jobs": [
        {"id": "boiler", "place": {"x": 3, "y": 4}, "duration": 60, "penalty": 100},
        {"id": "meter", "place": {"x": 6, "y": 8}, "duration": 200, "penalty": 50},
    ],
}
SMALL = trptw.read(DAY)
PLAN = {"routes": [{"technician": "Ann", "stops": ["boiler"]}]}
CALL = {"id": "call", "place": {"x": 3, "y": 4}, "duration": 30, "penalty": 100}
# No proof ends its solve, so with this limit only a stop does.
ENDLESS, FOREVER = trptw.generate(150, 8, seed=1), {"time_limit": 600}
