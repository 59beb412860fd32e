"""Pipes, signals, terminals and full disks, with real processes."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND, LARSON, WINNIPEG, process

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux devices and signals")


def test_a_closed_pipe_is_quiet():
    with subprocess.Popen(
        [*COMMAND, "run", *[WINNIPEG] * 50], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 141)


def test_a_full_standard_output_is_one_line():
    with open("/dev/full", "w") as full:
        run = subprocess.run([*COMMAND, "run", LARSON], stdout=full, stderr=subprocess.PIPE)
    assert run.returncode == 2
    assert run.stderr == b"error: cannot write standard output: no space left on device\n"


def test_a_disk_that_fills_leaves_the_old_file_whole():
    import resource

    Path("report.txt").write_text("last week")
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))  # noqa: E731
    run = process("run", WINNIPEG, "-o", "report.txt", preexec_fn=limit)
    assert (run.returncode, len(run.stderr.splitlines())) == (2, 1)
    assert [(p.name, p.read_text()) for p in Path().iterdir()] == [("report.txt", "last week")]


def test_ctrl_c_is_one_line_and_leaves_no_file():
    os.mkfifo("slow.yaml")
    with (
        subprocess.Popen(
            [*COMMAND, "run", LARSON, "slow.yaml", "-o", "report.txt"],
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as run,
        open("slow.yaml", "w"),
    ):  # opens once the command has reached its second deck
        run.send_signal(signal.SIGINT)
        assert (run.stderr.read(), run.wait()) == (b"interrupted\n", 130)
    assert os.listdir() == ["slow.yaml"]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown_only_on_a_terminal(terminal):
    script = "from hypercube_cli.cli import console, main; console.QUIET_SECONDS = 0; main.main()"
    ours, theirs = os.openpty() if terminal else os.pipe()
    subprocess.run(
        [sys.executable, "-c", script, "run", LARSON, "--solver", "approximate"],
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"},
        check=True,
    )
    os.write(theirs, b".")
    assert (b"100%" in os.read(ours, 65536)) == terminal
