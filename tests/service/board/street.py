"""A street on which a unit takes a minute. Ann lives at 0 and Bob at 100. Every name and note is hostile."""

MARKUP = '<img src=x onerror="window.hacked=1">'
ANN, BOB = f"Ann {MARKUP}", "Bob '\"]</script>"
NEAR, MIDDLE, FAR, LATE = "__proto__", f"b{MARKUP}", "c %{x} &amp;", "=1+1"


def street():
    """Ann does NEAR and MIDDLE for 60, and Bob FAR for 20. Nobody is in time for LATE, which costs 500."""

    def job(name, x, **more):
        notes = {MARKUP: "<script>window.hacked=1</script>"}
        return {"id": name, "place": {"x": x, "y": 0}, "duration": 60, "penalty": 500, "extra": notes, **more}

    return {
        "name": MARKUP,
        "travel": {"speed": 60},
        "technicians": [
            {"id": ANN, "start": {"x": 0, "y": 0}, "shift": [480, 1020], "skills": [MARKUP]},
            {"id": BOB, "start": {"x": 100, "y": 0}, "shift": [480, 1020]},
        ],
        "jobs": [
            job(NEAR, 10, skills=[MARKUP], windows=[[480, 540]]),
            job(MIDDLE, 30, windows=[[720, 900]]),
            job(FAR, 90, windows=[[540, 660]]),
            job(LATE, 80, windows=[[480, 485]]),
        ],
    }


def solved(server, day):
    id = server.client.post("/v1/plans?time_limit=60", json=day).json()["id"]
    assert server.finished(id)["state"] == "done"
    return id
