import csv
import io
import json
import os
import resource
import subprocess
import sys
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest
from manifests import manifest, write
from markup import FORMULA, MARKDOWN, RICH_TEXT, marked_up

import whywire
from whywire.cli import main
from whywire.reports.batch import formats, workbook
from whywire.reports.batch.parquet import parquet
from whywire.reports.table import Table

SHOP = Path(__file__).resolve().parents[2] / "examples/shop"


@pytest.fixture(scope="module")
def shop():
    return whywire.load(SHOP).report()


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """A report in every format, and the folder that holds it."""
    folder = tmp_path_factory.mktemp("marked")
    report = whywire.load(marked_up(folder / "in")).report()
    report.write(folder / "out", "all")
    return report, folder / "out"


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def command(*arguments, **options):
    return subprocess.run([sys.executable, "-B", "-m", "whywire", *map(str, arguments)], capture_output=True, **options)


def test_the_tables_say_what_is_in_the_repository(tmp_path):
    write(
        tmp_path,
        manifest("a", exports="a,twice", imports="b,absent;resolution:=optional"),
        manifest("b", exports="b,twice;version=2", imports="a"),
        manifest("c", imports="a,twice"),
        "Manifest-Version: 1.0\n",
    )
    tables = whywire.load(tmp_path).report().tables

    def rows(name, *columns):
        return tables[name][list(columns)].to_numpy().tolist()

    assert rows("exporters", "package", "bundle", "importers") == [["twice", "a@1.0.0", 0], ["twice", "b@1.0.0", 1]]
    assert rows("dropped", "bundle", "subject", "reason") == [["a@1.0.0", "absent", "missing"]]
    assert rows("cycles", "cycle", "bundle") == [[1, "a@1.0.0"], [1, "b@1.0.0"]]
    assert rows("start_order", "name", "level") == [["a", 1], ["b", 1], ["c", 2]]
    assert rows("skipped", "file") == [[str(tmp_path / "003.MF")]]
    assert "dependency-cycle" in set(tables["findings"].check)


def test_a_conflict_has_a_row_for_each_step_of_its_two_chains(shop):
    assert shop.tables["conflicts"][["chain", "text"]].to_numpy().tolist() == [
        ["first", "shop.web imports org.json [2,3) from json 2.4.0"],
        ["second", "shop.web imports shop.api [1,2) from shop.api 1.0.0"],
        ["second", "whose shop.api uses org.json"],
        ["second", "shop.api imports org.json [1,2) from json 1.8.0"],
    ]


def test_every_format_holds_the_same_tables(marked):
    report, folder = marked
    stored, book = (
        json.loads((folder / "report.json").read_text("utf-8")),
        openpyxl.load_workbook(folder / "report.xlsx"),
    )
    assert book.sheetnames == list(report.tables)
    for name, frame in report.tables.items():
        rows = [tuple(record.values()) for record in stored[name]]
        assert pq.read_table(folder / f"{name}.parquet").to_pylist() == stored[name]
        assert list(book[name].values) == [tuple(frame.columns), *rows]
        with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            assert [len(row) for row in csv.reader(file)] == [len(frame.columns)] * (1 + len(frame))


def test_a_parquet_column_has_its_type_even_when_it_is_empty(shop):
    for table in shop._tables.values():
        full, empty = (pq.read_schema(io.BytesIO(parquet(each))) for each in (table, table._replace(rows=[])))
        assert full == empty


def test_text_stays_text_in_spreadsheets(marked):
    _, folder = marked
    cells = [cell for sheet in openpyxl.load_workbook(folder / "report.xlsx") for row in sheet for cell in row]
    assert {FORMULA, RICH_TEXT} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    assert f"'{FORMULA}" in (folder / "root_causes.csv").read_text("utf-8")
    line_break = Table(("name",), [[f"a\r{FORMULA}"]])
    assert list(csv.reader(io.StringIO(line_break.csv(), newline=""))) == [["name"], [f"a\r{FORMULA}"]]


def test_what_is_too_much_for_a_sheet_goes_on_in_the_next_or_says_that_it_was_cut(monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 2)
    book = openpyxl.load_workbook(io.BytesIO(workbook.workbook({"t": Table(("c",), [["1.10"], [2], ["x" * 40_000]])})))
    assert list(book["t"].values) == [("c",), ("1.10",), (2,)]
    assert book["t 2"]["A2"].value.endswith("the other formats have it all)")


def test_a_cell_is_measured_in_utf_16_units_as_excel_measures_it():
    book = openpyxl.load_workbook(io.BytesIO(workbook.workbook({"t": Table(("c",), [["\U0001f600" * 20_000]])})))
    assert 32_760 < len(book["t"]["A2"].value.encode("utf-16-le")) // 2 <= 32_767


def test_no_file_holds_a_raw_control_character(tmp_path):
    whywire.load(write(tmp_path / "in", manifest("a", imports='"p\x1b[2J\x07"'))).report().write(tmp_path / "out")
    written = contents(tmp_path / "out")
    assert [name for name, content in written.items() if b"\x1b" in content or b"\x07" in content] == []
    assert rb"p\x1b[2J\x07" in written["root_causes.csv"]


def test_text_stays_text_in_markdown(marked):
    escaped = MARKDOWN.replace("|", "\\|")
    assert f"| `` Add a bundle that exports {escaped} `` |" in marked[0].to_markdown()


def test_the_summary_fits_a_comment_however_much_is_wrong(tmp_path):
    imports = ",".join(f"p{number}{'x' * 3000}" for number in range(30))
    summary = whywire.load(write(tmp_path, manifest("a", imports=imports))).report().to_markdown()
    assert len(summary) < 5000
    assert "and 20 more" in summary
    assert "x" * 201 not in summary


def test_a_notebook_shows_the_ranking_as_a_table_of_text(marked):
    html = marked[0]._repr_html_()
    assert "<th>mends</th>" in html
    assert "&lt;r&gt;" in html
    assert "<r>" not in html


def test_format_1_is_still_what_is_written(shop):
    sample, today = json.loads(Path(__file__).with_name("report-format-1.json").read_text("utf-8")), shop.to_dict()
    assert today["format_version"] == 1
    assert today["summary"].items() >= sample["summary"].items()
    for name, records in sample.items():
        if isinstance(records, list) and records:
            assert records[0].keys() <= today[name][0].keys()
    assert sample.keys() <= today.keys()


def test_the_same_input_gives_the_same_bytes(tmp_path):
    marked_up(tmp_path / "in")
    for seed in "12":
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        done = command("report", SHOP, "in", "-o", seed, "--formats", "all", cwd=tmp_path, env=environment)
        assert done.returncode == 1
    assert contents(tmp_path / "1") == contents(tmp_path / "2")


def test_a_default_report_does_not_pay_for_pandas(tmp_path):
    script = "import sys; from whywire.cli import main; main(sys.argv[1:]); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, "report", SHOP, "-o", tmp_path]).returncode == 0
    assert {"index.html", "summary.md", "report.json", "wires.csv"} <= contents(tmp_path).keys()


def test_a_failed_run_leaves_the_previous_report_whole(shop, tmp_path):
    shop.write(tmp_path / "out")
    before = contents(tmp_path)
    done = command(
        *("report", SHOP, "-o", "out"),
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )
    assert (done.returncode, done.stderr) == (2, b"whywire: out: cannot be written: file too large\n")
    assert main(["report", str(SHOP), "-o", str(tmp_path / "out"), "--timeout", "0"]) == 3
    assert contents(tmp_path) == before


def test_a_new_report_leaves_nothing_of_the_old_and_all_of_the_users(shop, tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    shop.write(tmp_path, "all")
    shop.write(tmp_path, "html")
    assert contents(tmp_path).keys() == {"notes.csv", "index.html", ".report-checksums.json"}


def test_a_report_among_its_inputs_is_not_read_as_one(tmp_path):
    arguments = [
        "report",
        str(write(tmp_path, manifest("a"))),
        "-o",
        str(tmp_path / "out"),
        "--formats=all",
        "--strict",
    ]
    assert (main(arguments), main(arguments)) == (0, 0)


def test_fact_tables_are_not_overwritten(tmp_path, capsys):
    main(["facts", str(SHOP), "-o", str(tmp_path)])
    before = contents(tmp_path)
    assert main(["report", str(tmp_path), "-o", str(tmp_path)]) == 2
    assert "holds fact tables" in capsys.readouterr().err
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--formats", "xlsx"], "pip install 'whywire[xlsx]'"),
        (["--formats", "csv,parquet"], "pip install 'whywire[parquet]'"),
        (["--each", "--scheduler", "unused"], "pip install 'whywire[dask]'"),
        (["--formats", "pdf"], 'no format "pdf"'),
        (["--jobs", "2"], "go with --each"),
    ],
)
def test_what_cannot_be_done_is_said_before_any_work(options, message, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(formats, "find_spec", lambda _: None)
    assert main(["report", "unread", "-o", str(tmp_path / "out"), *options]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_audits_settings_hold_for_a_report(tmp_path, monkeypatch):
    (tmp_path / "whywire.toml").write_text('select = ["uses-conflict"]\n')
    monkeypatch.chdir(tmp_path)
    main(["report", str(SHOP), "-o", "out"])
    assert [each["check"] for each in json.loads(Path("out/report.json").read_text())["findings"]] == ["uses-conflict"]
