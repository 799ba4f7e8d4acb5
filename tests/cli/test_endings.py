"""Errors inside whywire, signals, and the encoding of redirected output."""

import errno
import io
import json
import os
import signal
import subprocess
import sys
import threading

import clingo
import pytest
from forking import forked
from manifests import manifest, write

from whywire.cli import main, resolve, watchdog


def bug(*_):
    raise KeyError("no such row")


def bug_in_a_lone_thread(*_):
    thread = threading.Thread(target=bug)
    thread.start()
    thread.join()
    return 0


@pytest.mark.parametrize("work", [bug, bug_in_a_lone_thread])
def test_an_internal_error_is_status_4_with_a_traceback_only_on_request(run, monkeypatch, work):
    monkeypatch.setattr(resolve, "run", work)
    monkeypatch.delenv("WHYWIRE_TRACEBACK", raising=False)
    status, out, err = run("resolve", "any")
    assert (status, out, err.splitlines()[0]) == (4, "", "whywire: internal error: KeyError: 'no such row'")
    assert ("WHYWIRE_TRACEBACK=1" in err, "Traceback" in err) == (True, False)
    monkeypatch.setenv("WHYWIRE_TRACEBACK", "1")
    status, _, err = run("resolve", "any")
    assert (status, ", in bug\n" in err) == (4, True)


@pytest.mark.parametrize("system", ["posix", "nt"])
@pytest.mark.parametrize(("number", "word"), [(signal.SIGINT, "interrupted"), (signal.SIGTERM, "terminated")])
def test_a_signal_ends_a_run_while_clingo_grounds(monkeypatch, number, word, system):
    def ground(*_):
        control = clingo.Control()
        control.add("n(1..2000). p :- n(A), n(B), n(C), A * B * C < 0.")
        threading.Timer(0.05, os.kill, [os.getpid(), number]).start()
        control.ground([("base", [])])

    def prepare():
        if system == "nt":  # without the call that Windows lacks; Linux itself insists on a pipe that does not block
            reading, writing = os.pipe()
            os.set_blocking(writing, False)
            watchdog.os = type(os)("os")
            vars(watchdog.os).update(vars(os), name="nt", set_blocking=None, pipe=lambda: (reading, writing))

    monkeypatch.setattr(resolve, "run", ground)
    monkeypatch.setattr(watchdog, "_GRACE", 0.05)
    assert forked(["resolve", "any"], prepare).result() == (128 + number, f"whywire: {word}\n")


def test_the_handlers_of_a_calling_program_are_put_back(run):
    before = signal.getsignal(signal.SIGTERM), threading.excepthook
    run("resolve", "nowhere")
    assert (signal.getsignal(signal.SIGTERM), threading.excepthook) == before


def redirected(monkeypatch, encoding, *arguments):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, newline="\r\n"))
    main(list(map(str, arguments)))
    return sys.stdout.buffer.getvalue()


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_redirected_data_is_utf_8_whatever_the_code_page(tmp_path, monkeypatch, encoding):
    folder = write(tmp_path, manifest("a", imports="日本é\x9b"))
    output = {
        format_: redirected(monkeypatch, encoding, "audit", folder, "--format", format_).decode("utf-8")
        for format_ in ("json", "csv", "sarif")
    }
    assert "日本é" in output["csv"]
    assert "日本é" in output["json"]
    assert "日本é" in str(json.loads(output["json"]))
    assert "日本é" in str(json.loads(output["sarif"]))
    assert "nothing exports" in redirected(monkeypatch, encoding, "why", "a", folder).decode(encoding).lower()


def test_a_closed_pipe_on_windows_is_silent(tmp_path, monkeypatch, capsys):
    class Closed(io.StringIO):
        def flush(self):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert (main(["resolve", str(write(tmp_path, manifest("a")))]), capsys.readouterr().err) == (141, "")


def test_help_into_a_closed_pipe_is_silent():
    reading, writing = os.pipe()
    os.close(reading)
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "whywire", "--help"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=buffered)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
