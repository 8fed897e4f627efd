"""An accepted day is never lost."""

import psutil
import pytest

import trptw_cp as trptw
from tests.batch.test_commands import PRIVATE_WORKER
from tests.cli.running import start
from tests.service.days import ENDLESS, FOREVER, SMALL
from tests.service.serving import running, until


def kill_the_solver(server):
    """Once the workers are warm, it is the one that uses the processor."""
    until(lambda: (health := server.health())["warm"] and health["solving"])
    before = {child: child.cpu_times().user for child in psutil.Process(server.process.pid).children()}
    until(lambda: [child for child, used in before.items() if child.cpu_times().user > used + 0.3])[0].kill()
    until(lambda: not server.health()["warm"])


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_day_that_kills_its_worker_twice_fails_and_the_next_is_solved(server):
    id = server.store(ENDLESS, **FOREVER)
    server.reaching(id, lambda answer: answer["state"] == "solving")
    kill_the_solver(server)
    kill_the_solver(server)
    answer = server.finished(id)
    assert (answer["state"], "died with status -9" in answer["error"]) == ("failed", True)
    assert server.finished(server.store(SMALL))["plan"]["cost"] == 60


def test_a_restart_after_a_kill_goes_on_where_the_server_was(tmp_path):
    with running(tmp_path, "--workers", "1") as first:
        done = first.finished(first.store(SMALL))
        solving, queued = first.store(ENDLESS, **FOREVER), first.store(SMALL)
        so_far = first.reaching(solving, lambda answer: answer["plan"])["plan"]
        workers = psutil.Process(first.process.pid).children()
        first.process.kill()
        until(lambda: all(map(is_gone, workers)))
    with running(tmp_path, "--workers", "1") as second:
        assert second.finished(done["id"]) == done
        second.reaching(solving, lambda answer: answer["state"] == "solving")
        plan = trptw.read_plan(second.client.post(f"/v1/plans/{solving}/stop").json()["plan"], ENDLESS)
        assert plan.cost <= so_far["cost"]
        assert trptw.check(ENDLESS, plan) == []
        assert second.finished(queued)["plan"]["cost"] == 60


def test_on_dask_a_solve_reports_and_stops(tmp_path):
    distributed = pytest.importorskip("distributed")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=0, **private) as cluster:
        worker = start("-m", "distributed.cli.dask_worker", cluster.scheduler_address, *PRIVATE_WORKER.split())
        try:
            with running(tmp_path, "--scheduler", cluster.scheduler_address) as server:
                id = server.store(ENDLESS, **FOREVER)
                so_far = server.reaching(id, lambda answer: answer["plan"])["plan"]
                assert any(state.processing for state in cluster.scheduler.workers.values())
                assert server.client.post(f"/v1/plans/{id}/stop").json()["plan"]["cost"] <= so_far["cost"]
                assert server.client.post("/v1/solve", json=SMALL.to_dict()).json()["cost"] == 60
                until(lambda: not cluster.scheduler.extensions["queues"].queues)
        finally:
            worker.kill()
            worker.wait()
