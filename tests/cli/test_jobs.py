import os
import sys

import pytest
from support import city, hypercube, process, write

from hypercube_cli.batch import runner
from hypercube_cli.batch.processes import LocalWorkers, in_order
from hypercube_cli.solving import solve_study
from hypercube_cli.util import cores


def test_jobs_give_the_same_bytes_in_input_order():
    decks = [write(city(2 + n % 7, seed=n, title=n), f"{n}.yaml") for n in range(40)]
    decks.insert(17, "missing.yaml")
    serial, parallel = (process("run", "-f", "json", "-j", jobs, *decks) for jobs in (1, 2))
    assert (parallel.returncode, len(parallel.stdout.splitlines())) == (2, 40)
    assert (parallel.stdout, parallel.stderr) == (serial.stdout, serial.stderr)


def exit_at_seven(number):
    return os._exit(1) if number == 7 else number


def test_a_task_that_kills_its_worker_loses_no_other():
    workers = LocalWorkers(2)
    try:
        results = list(in_order(exit_at_seven, range(50), workers, lambda _: "lost"))
    finally:
        workers.close()
    assert results == [*range(7), "lost", *range(8, 50)]


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert (LocalWorkers(128).count, LocalWorkers(8).count) == (61, 8)


@pytest.mark.parametrize(
    ("decks", "options", "expected"),
    [(1, "-j 4", 12), (2, "-j 4", 6), (9, "-j 4", 3), (16, "-j 2", 6), (9, "-j 4 --threads 5", 5)],
)
def test_the_runs_under_way_share_the_cores(monkeypatch, decks, options, expected):
    threads = set()

    def solve_and_record(study, options):
        threads.add(options.threads)
        return solve_study(study)

    monkeypatch.setattr(cores, "available_cores", lambda: 12)
    monkeypatch.setattr(runner, "solve_study", solve_and_record)
    monkeypatch.setattr(LocalWorkers, "submit", lambda _, work, *given: lambda: work(*given))
    assert hypercube("run", *[write(city(2))] * decks, options).exit_code == 0
    assert threads == {expected}
