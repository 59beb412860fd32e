"""A real Dask cluster on the loopback interface."""

import os
import signal
import subprocess
import sys

from distributed import LocalCluster
from support import COMMAND, city, process, write


def test_cores_and_a_cluster_that_loses_a_worker_give_the_same_bytes():
    sweep = {"calls_per_hour": {"from": 0.1, "to": 6.1, "count": 150}}  # the last few overload
    deck = write(city(6, sweep=sweep))
    alone = process("run", deck, "-f", "json")
    assert (alone.returncode, len(alone.stdout.splitlines())) == (2, 148)
    assert process("run", deck, "-f", "json", "--jobs", 2).stdout == alone.stdout

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, cluster.get_client() as client:
        victim = min(client.run(os.getpid).values())
        command = [*COMMAND, "run", deck, "-f", "json", "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
            # The pipe holds a few lines only, so most runs are still to come.
            first = run.stdout.readline()
            os.kill(victim, signal.SIGKILL)
            assert first + run.stdout.read() == alone.stdout
        assert run.returncode == 2


def test_a_scheduler_that_is_lost_mid_run_is_one_line():
    deck = write(city(6, sweep={"calls_per_hour": {"from": 0.1, "to": 5, "count": 5000}}))
    script = (
        "import time, distributed\n"
        "cluster = distributed.LocalCluster(1, processes=False, protocol='tcp://',"
        " host='127.0.0.1', dashboard_address='127.0.0.1:0')\n"
        "print(cluster.scheduler_address, flush=True)\n"
        "time.sleep(120)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as scheduler:
        address = scheduler.stdout.readline().strip()
        with subprocess.Popen([*COMMAND, "run", deck, "--scheduler", address], **pipes) as run:
            run.stdout.readline()
            scheduler.kill()
            _, errors = run.communicate()
    assert (run.returncode, len(errors.splitlines())) == (3, 1), errors
    assert errors.startswith(f"error: the Dask scheduler at '{address}' was lost")
