"""The store that version 1.1.0 wrote, and what it answered for it."""

import json
import shutil
import sqlite3
from asyncio import run
from contextlib import closing
from pathlib import Path

import pytest

import trptw_cp as trptw
from tests.service.serving import running
from trptw_cp.service import layouts
from trptw_cp.service.database import FILE
from trptw_cp.service.store import Store

OLD = Path(__file__).parent / "version_1_1"
ANSWERS = json.loads((OLD / "answers.json").read_text())
EDITED, WEEK = ANSWERS


@pytest.fixture
def folder(tmp_path):
    shutil.copyfile(OLD / FILE, tmp_path / FILE)
    return tmp_path


def old_rows(folder):
    with closing(sqlite3.connect(folder / FILE)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,)
        query = "SELECT id, number, day, plan, board, label FROM versions JOIN days USING (id, digest)"
        return database.execute(query).fetchall()


def jobs_on(routes):
    return {(route["technician"], stop["job"]) for route in routes for stop in route["stops"]}


def test_every_version_is_carried_over_to_the_letter(folder):
    rows = old_rows(folder)
    Store(folder).close()
    with closing(Store(folder)) as store:
        for id, number, day, plan, board, label in rows:
            version = run(store.version(id, number))
            assert (version.day, version.plan, version.board, version.label) == (day, plan, json.loads(board), label)
        assert [change.version for change in run(store.history(EDITED)).done] == [1, 2, 3, 4, 6, 7]
        unsure = [own["version"] for own in run(store.versions(EDITED))["versions"] if own["preview"] is None]
    assert (len(rows), unsure) == (9, [5])


def test_a_migration_that_fails_half_way_leaves_the_old_store(folder, monkeypatch):
    def fill_disk(database, id, current):
        carry_over(database, id, current)
        if id == WEEK:
            raise sqlite3.OperationalError("database or disk is full")

    carry_over = layouts._carry_over
    before = old_rows(folder)
    monkeypatch.setattr(layouts, "_carry_over", fill_disk)
    with pytest.raises(trptw.InputError, match="disk is full"):
        Store(folder)
    assert old_rows(folder) == before


def test_the_service_answers_for_an_old_store_as_it_did_and_its_backup_is_the_same(folder, tmp_path_factory):
    restored = tmp_path_factory.mktemp("restored")
    with running(folder, "--workers", "1") as server:
        get = server.client.get
        for id, answers in ANSWERS.items():
            assert get(f"/v1/plans/{id}/versions").json() == answers["versions"]
            for number, cost in answers["costs"].items():
                plan = get(f"/v1/plans/{id}?version={number}").json()["plan"]
                rows = get(f"/v1/board/{id}?version={number}").json()["view"]["rows"]
                assert (plan["cost"], jobs_on(rows)) == (cost, jobs_on(plan["routes"]))
        view = get(f"/v1/board/{EDITED}").json()["view"]
        assert (view["locked_jobs"], view["locked_routes"]) == (["J8"], ["T1"])
        assert [plan["id"] for plan in get("/v1/plans?date=2027-03-02").json()["plans"]] == [WEEK]
        assert server.client.post(f"/v1/plans/{EDITED}/undo", json={"version": 7}).json()["version"] == 6
        (restored / FILE).write_bytes(get("/v1/backup").content)
    with closing(Store(restored)) as store:
        assert json.loads(run(store.version(EDITED)).plan)["cost"] == ANSWERS[EDITED]["costs"]["6"]
        assert run(store.version(EDITED)).number == 6
