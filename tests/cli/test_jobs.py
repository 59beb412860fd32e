import os

from support import city, process, write

from hypercube_cli.batch.processes import LocalWorkers, in_order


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
