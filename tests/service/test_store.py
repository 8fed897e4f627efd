import asyncio
import random
import sqlite3
from contextlib import closing

import pytest

import trptw_cp as trptw
from trptw_cp.service.database import FILE
from trptw_cp.service.errors import Refusal
from trptw_cp.service.listing import Listing
from trptw_cp.service.store import Store
from trptw_cp.service.versions import Task

run = asyncio.run


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path)) as opened:
        yield opened


@pytest.fixture
def id(store):
    id = run(store.create("", "monday", Task("solve", {}), []))
    run(store.record(id, 1, state="done", plan="first"))
    return id


def status(call):
    with pytest.raises(Refusal) as raised:
        run(call)
    return raised.value.status


def test_a_version_inherits_what_it_does_not_change(store, id):
    run(store.append(id, 1, board={"locked": ["A"]}))
    run(store.append(id, 2, plan="second"))
    version = run(store.version(id))
    assert (version.number, version.day, version.plan, version.board) == (3, "monday", "second", {"locked": ["A"]})


def test_of_two_edits_to_one_version_the_second_is_refused(store, id):
    preview = run(store.append(id, 1, plan="preview", preview=True))
    run(store.append(id, 1, plan="mine"))
    stale = store.append(id, 1, plan="theirs"), store.accept(id, preview), store.revert(id, 1)
    assert list(map(status, stale)) == [409] * 3
    assert run(store.version(id)).plan == "mine"


def test_an_undo_can_be_redone(store, id):
    run(store.append(id, 1, plan="second"))
    assert (run(store.revert(id, 2)), status(store.revert(id, 1)), run(store.revert(id, 1, to=2))) == (1, 409, 2)


def test_odd_text_and_numbers_are_not_errors_of_the_store(store, id):
    assert run(store.append(id, 1, label="\ud800")) == 2
    assert (status(store.version(id, 10**30)), status(store.append(id, 2, board={"x": float("nan")}))) == (404, 422)


def test_a_deleted_day_is_gone_from_the_disk_while_the_store_is_open(store, id, tmp_path):
    """The rows of two plans share pages. As rows grow, SQLite moves them, and leaves copies that it does not zero."""

    def report(database):
        draw = random.Random(1)
        for number in range(1, 2000):
            plan, name = draw.choice([(id, "Okafor"), (other, "Smith")])
            values = plan, f"{name} {draw.random()}", name * draw.randint(1, 60)
            database.execute("INSERT INTO reports VALUES (?, ?, 'job', 'done', 0, NULL, NULL, ?, 0)", values)
            growth = "x" * draw.randint(1, 80), draw.randint(1, number)
            database.execute("UPDATE reports SET technician = ? WHERE rowid = ?", growth)

    other = run(store.create("", "tuesday", Task("solve", {}), []))
    run(store.append(id, 1, label="Left out Mrs Okafor"))
    run(store.transact(report))
    packed = run(store.transact(lambda database: database.execute("SELECT packed FROM parts").fetchone()[0]))
    run(store.delete(id))
    on_disk = b"".join(file.read_bytes() for file in tmp_path.iterdir())
    assert [trace for trace in (b"Okafor", packed, id.encode()) if trace in on_disk] == []
    assert run(store.version(other)).day == "tuesday"


def test_a_small_change_to_a_large_plan_takes_little_room(store, id):
    day = trptw.generate(400, 70, seed=1).to_json()
    lines = day.splitlines(keepends=True)

    def stored(database):
        return database.execute("SELECT sum(length(packed)) FROM parts").fetchone()[0]

    run(store.append(id, 1, day=day, plan=day))
    before = run(store.transact(stored))
    for number in range(2, 22):
        lines.insert(20 * number, f"change {number}\n")
        run(store.append(id, number, plan="".join(lines)))
    assert run(store.version(id)).plan == "".join(lines)
    assert (run(store.transact(stored)) - before) / 20 < len(day) / 25


def test_plans_are_found_by_name_and_by_any_of_their_dates(store):
    week = run(
        store.create("north.xlsx", "a", Task("solve", {}), [], Listing("Große Woche", "2027-03-01", "2027-03-05"))
    )
    day = run(store.create("100%.csv", "b", Task("solve", {}), [], Listing("", "2027-03-05", "2027-03-05")))

    def found(words="", date=None, limit=9, offset=0):
        answer = run(store.find(words, date, limit, offset))
        return [plan["id"] for plan in answer["plans"]], answer["total"]

    assert found("GROSSE") == found("North") == found(week) == found(date="2027-03-03") == ([week], 1)
    assert (found("%"), found(date="2027-03-06")) == (([day], 1), ([], 0))
    assert found(date="2027-03-05", limit=1, offset=1) == ([week], 2)


def test_a_second_server_cannot_open_the_store(tmp_path, monkeypatch):
    monkeypatch.setattr("trptw_cp.service.database._LOCK_SECONDS", 0)
    Store(tmp_path).close()
    with closing(Store(tmp_path)), pytest.raises(trptw.InputError, match="another server"):
        Store(tmp_path)


@pytest.mark.parametrize(
    ("change", "cause"), [("PRAGMA user_version = 99", "newer trptw"), ("CREATE TABLE t (x)", "another program")]
)
def test_a_file_that_is_not_understood_is_left_as_it_is(tmp_path, change, cause):
    with closing(sqlite3.connect(tmp_path / FILE)) as database:
        database.execute(change)
    before = (tmp_path / FILE).read_bytes()
    with pytest.raises(trptw.InputError, match=cause):
        Store(tmp_path)
    assert (tmp_path / FILE).read_bytes() == before
