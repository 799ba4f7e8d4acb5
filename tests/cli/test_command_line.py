"""resolve and why as commands, and the ways in which any command can end."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
from itertools import product
from pathlib import Path

import pexpect
import pytest
from manifests import manifest, write

from whywire.cli import COMMANDS

SHOP = str(Path(__file__).parents[2] / "examples" / "shop")
WHYWIRE = [sys.executable, "-m", "whywire"]


@pytest.fixture(scope="module")
def pigeons(tmp_path_factory):
    """Fourteen pigeons that each need one of thirteen holes to themselves: no solver shows that impossible soon."""
    pigeons, holes = range(14), range(13)
    bundles = [
        manifest(f"p{p}.h{h}", exports=f"pigeon{p};uses:=hole{h},hole{h};by={p}") for p, h in product(pigeons, holes)
    ]
    wishes = ",".join([*(f"pigeon{p}" for p in pigeons), *(f"hole{h}" for h in holes)])
    return str(write(tmp_path_factory.mktemp("pigeons"), *bundles, manifest("loft", imports=wishes)))


def test_resolve_as_json_has_the_fixed_keys(run):
    status, out, err = run("resolve", SHOP, "--format", "json")
    answer = json.loads(out)
    assert (status, err) == (1, "")
    assert [b["name"] for b in answer["bundles"] if not b["resolved"]] == ["shop.mail", "shop.orders", "shop.web"]
    wire = {"requirer": "shop.api", "requirer_version": "1.0.0", "namespace": "osgi.wiring.package", "name": "org.json"}
    assert answer["wires"][0].items() >= {**wire, "provider": "json", "provider_version": "1.8.0"}.items()


def test_resolve_as_csv_gives_the_bundles_or_the_wires(run):
    bundles, wires = (run("resolve", SHOP, "--format", "csv", *more)[1] for more in ([], ["--wires"]))
    assert [len(list(csv.DictReader(io.StringIO(text)))) for text in (bundles, wires)] == [8, 4]


def test_the_output_is_the_same_in_every_run_and_engine():
    outputs = {
        subprocess.run(
            [*WHYWIRE, "why", "shop.web", SHOP, "--format", "json", "--engine", engine],
            capture_output=True,
            env={**os.environ, "PYTHONHASHSEED": str(seed)},
        ).stdout
        for seed, engine in enumerate(["auto", "clingo", "pydatalog"])
    }
    assert [json.loads(each)["verdict"] for each in outputs] == ["never"]


def test_with_and_without(run, tmp_path):
    mail = write(tmp_path / "mail", manifest("mail", exports="jakarta.mail;version=2"))
    patched = write(tmp_path / "api", manifest("shop.api", exports="shop.api;version=1"))
    assert run("why", "shop.orders", SHOP, "--with", mail)[0] == 0
    assert run("resolve", SHOP, "--with", mail, "--without", "shop.web")[0] == 0
    status, _, err = run("why", "shop.web", SHOP, "--with", patched)
    assert (status, "takes the place of" in err) == (0, True)
    assert run("why", "shop.api", SHOP, "--without", "json@1.8")[0] == 1
    assert run("resolve", SHOP, "--without", "org.eclipse.osgi")[0] == 2


def test_a_name_with_several_versions_says_which_is_meant(run):
    assert run("why", "json", SHOP) == (
        0,
        "json 2.4.0 resolves.\n\nAssumed: Java 17, linux-x86_64, the built-in system bundle.\n",
        "note: answering for json@2.4.0; there is also json@1.8.0\n",
    )


@pytest.mark.parametrize(
    "arguments", [[], ["solve"], ["resolve"], ["resolve", "nowhere"], ["resolve", SHOP, "--timeout", "nan"]]
)
def test_bad_usage_is_status_2(run, arguments):
    status, out, err = run(*arguments)
    assert (status, out, bool(err)) == (2, "", True)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(run, command):
    status, out, _ = run(command, "--help")
    assert (status, out.startswith(f"usage: whywire {command}")) == (0, True)


@pytest.mark.parametrize("format_", ["table", "json", "csv"])
def test_no_control_character_or_formula_gets_through(run, tmp_path, format_):
    folder = write(tmp_path, manifest("a", imports='"=x\x1b[2J\x9b\u202e"'))
    out = run("why", "a", folder, "--format", format_)[1]
    assert not {"\x1b", "\x9b", "\u202e"} & set(out)
    assert "[2J" in out
    assert ",=x" not in out


@pytest.mark.parametrize("command", [["resolve"], ["why", "loft"]])
def test_out_of_time_is_status_3_and_no_verdict(pigeons, command):
    done = subprocess.run([*WHYWIRE, *command, pigeons, "--timeout", "1"], capture_output=True, text=True)
    # If one try was made by then, resolve has a legal wiring to show.
    is_shown = command == ["resolve"] and "Ran out of time. This wiring is legal" in done.stdout
    assert done.returncode == 3
    assert is_shown or (done.stdout == "" and "ran out of time" in done.stderr)


def test_a_terminal_shows_progress_and_ctrl_c_ends_it_in_one_line(pigeons):
    terminal = pexpect.spawn(WHYWIRE[0], [*WHYWIRE[1:], "resolve", pigeons], encoding="utf-8", timeout=60)
    terminal.expect(r"\| searching")
    terminal.kill(signal.SIGINT)
    rest = terminal.read()
    terminal.close()
    assert (terminal.exitstatus, "whywire: interrupted" in rest, "Traceback" in rest) == (130, True, False)


def test_a_closed_pipe_is_silent_and_a_full_disk_gives_one_line():
    reading, writing = os.pipe()
    os.close(reading)
    with open("/dev/full", "w") as full:
        ends = [
            subprocess.run([*WHYWIRE, "resolve", SHOP], stdout=out, stderr=subprocess.PIPE) for out in (writing, full)
        ]
    os.close(writing)
    assert [(end.returncode, end.stderr.count(b"\n")) for end in ends] == [(141, 0), (2, 1)]


def test_resolving_imports_nothing_heavy():
    script = f"import sys, whywire.cli; whywire.cli.main(['resolve', {SHOP!r}]); print(*sys.modules, file=sys.stderr)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr.split()
    assert "clingo" in loaded
    assert not {"pandas", "jinja2", "prompt_toolkit", "tqdm"} & set(loaded)
