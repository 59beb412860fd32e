"""Pipes, signals, terminals and full disks, with real processes."""

import os
import shlex
import signal
import subprocess
import sys
import zoneinfo
from pathlib import Path

import pytest
from support import COMMAND, DECKS, LARSON, WINNIPEG, hypercube, process, refusal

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


def in_shell(words):
    line = f"{shlex.join(COMMAND)} {words.format(deck=shlex.quote(str(LARSON)))}"
    return subprocess.run(line, shell=True, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--help > /dev/full", "no space left on device"),
        ("--version > /dev/full", "no space left on device"),
        ("run --help > /dev/full", "no space left on device"),
        ("--help >&-", "it is closed"),
        ("run {deck} >&-", "it is closed"),
    ],
)
def test_output_that_cannot_be_written_is_one_line(words, reason):
    run = in_shell(words)
    assert (run.returncode, run.stderr) == (2, f"error: cannot write standard output: {reason}\n")


@pytest.mark.parametrize("ending", ["2>&-", "2> /dev/full"])
@pytest.mark.parametrize("words", ["run missing.yaml", "run --no-such-option"])
def test_a_lost_error_message_keeps_its_exit_code_and_stays_out_of_the_report(words, ending):
    run = in_shell(f"{words} {ending}")
    assert (run.returncode, run.stdout) == (2, "")


def test_a_closed_standard_input_is_an_empty_deck():
    run = in_shell("run - <&-")
    assert run.returncode == 2
    assert run.stderr.startswith("<stdin>: error: the deck is empty")


def test_a_report_file_needs_no_standard_stream():
    assert in_shell("run {deck} {deck} --jobs 2 -o report.txt <&- >&- 2>&-").returncode == 0
    assert Path("report.txt").read_text() == hypercube("run", LARSON, LARSON).stdout


@pytest.mark.parametrize("zone", ["localtime", "Mars/Olympus"])
def test_a_zone_that_the_system_lists_but_polars_lacks_is_refused(zone, monkeypatch):
    monkeypatch.setattr(zoneinfo, "available_timezones", lambda: {zone, "UTC"})
    message = refusal("calls", DECKS / "dispatch-log.csv", "--timezone", zone)
    assert "--timezone" in message
    assert zone in message
