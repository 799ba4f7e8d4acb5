import json
import resource
import subprocess
import sys

import pandas as pd
from input_files import lay_out, manifest

import whywire
from whywire.cli import main
from whywire.engine.datalog.parser import parse_rules

SOURCES = {
    "in/a.MF": manifest("a", "Bundle-Version: 1.10", 'Import-Package: p;version="[1.10,2)"'),
    "in/b.MF": manifest("b", "Export-Package: p;version=1.10"),
    "in/c.MF": manifest(r'"c\");import os#é"', "Import-Package: missing"),
}


def resolved(capsys, path):
    capsys.readouterr()
    assert main(["resolve", str(path), "--format", "json"]) == 1
    return json.loads(capsys.readouterr().out)


def test_the_folder_resolves_as_its_sources_do(tmp_path, capsys):
    lay_out(tmp_path, SOURCES)
    assert main(["facts", str(tmp_path / "in"), "-o", str(tmp_path / "out")]) == 0
    assert resolved(capsys, tmp_path / "out") == resolved(capsys, tmp_path / "in")


def test_the_datalog_file_is_read_by_whywire_and_by_pydatalog_alone(tmp_path):
    main(["facts", str(lay_out(tmp_path, SOURCES) / "in"), "-o", str(tmp_path / "out")])
    text = (tmp_path / "out/facts.dl").read_text("utf-8")
    assert '+ bundle("a@1.10.0", "a", "1.10.0")' in map(str, parse_rules(text, "facts.dl").rules)
    script = "from pyDatalog import pyDatalog as d; d.load(open(0).read()); print(*d.ask('bundle(B, N, V)').answers)"
    done = subprocess.run([sys.executable, "-Xutf8", "-c", script], input=text, capture_output=True, encoding="utf-8")
    assert repr('c");import os#é') in done.stdout


def test_earlier_output_among_the_inputs_is_not_read_again(tmp_path):
    command = ["facts", str(lay_out(tmp_path, SOURCES)), "-o", str(tmp_path / "out")]
    main(command)
    (tmp_path / "in/b.MF").unlink()
    assert main([*command, "--strict"]) == 0
    assert "b@0.0.0" not in (tmp_path / "out/bundles.csv").read_text("utf-8")


def test_a_write_that_fails_is_one_line_and_leaves_the_previous_tables(tmp_path):
    lay_out(tmp_path, {"a.MF": manifest(), "out/bundles.csv": "previous"})
    done = subprocess.run(
        [sys.executable, "-B", "-m", "whywire", "facts", "a.MF", "-o", "out", "--force"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert (done.returncode, done.stderr) == (2, "whywire: out: cannot be written: file too large\n")
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == {"bundles.csv": "previous"}


def test_a_kernel_takes_the_tables_as_dataframes(run, tmp_path):
    lay_out(tmp_path, {"in/a.MF": manifest("a", "Import-Package: p"), "in/b.MF": manifest("b", "Export-Package: p")})
    run("facts", tmp_path / "in", "-o", tmp_path / "out")
    names = "bundles", "capabilities", "requirements"
    tables = {name: pd.read_csv(tmp_path / "out" / f"{name}.csv", dtype=str) for name in names}
    assert list(whywire.Kernel(tables).deploy("a").start_order["name"]) == ["b", "a"]
