import csv
import io
from pathlib import Path

import pandas as pd
import pytest
from input_files import lay_out, manifest, meaning, names

from whywire.facts.errors import InputError
from whywire.facts.loading import load_inventory
from whywire.reports.fact_tables.writing import fact_files

SOURCES = {
    "a.MF": manifest(
        "a",
        "Bundle-Version: 1.10",
        'Import-Package: p;version="[1.10,2)";k=v;resolution:=optional',
        "Import-Library: lib",
        'Bundle-Name: =HYPERLINK("x");@café',
    ),
    "b.MF": manifest("b", 'Export-Package: p;version=1.10;k=v;uses:="q,r"', 'Provide-Capability: n;n:List<Long>="1,2"'),
    "lib.libd": "Library-SymbolicName: lib\nImport-Bundle: b\n",
}


@pytest.fixture
def original(tmp_path):
    return load_inventory([lay_out(tmp_path / "in", SOURCES)])


@pytest.fixture
def tables(tmp_path, original):
    return lay_out(tmp_path / "facts", dict(fact_files(original)))


def meanings(inventory):
    return list(map(meaning, inventory.bundles))


def places(inventory):
    return [
        part.location for bundle in inventory.bundles for part in (bundle, *bundle.capabilities, *bundle.requirements)
    ]


def rows(path):
    return list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("named", ["", "requirements.csv", "*.csv"])
def test_the_tables_give_back_what_was_read(original, tables, named):
    again = load_inventory([tables / named], strict=True)
    assert (meanings(again), places(again), again.libraries) == (
        meanings(original),
        places(original),
        original.libraries,
    )
    assert again.bundles[1].headers[-2:] == original.bundles[1].headers[-2:]
    assert (again.system, again.notices) == (original.system, ())


@pytest.mark.parametrize("corpus", ["debian", pytest.param("eclipse-sdk.xml.gz", marks=pytest.mark.sweep)])
def test_real_bundles_survive_the_trip(corpora, tmp_path, corpus):
    original = load_inventory([corpora / corpus])
    assert meanings(load_inventory([lay_out(tmp_path, dict(fact_files(original)))])) == meanings(original)


def test_no_cell_is_a_formula(tables):
    cells = [cell for path in tables.iterdir() for row in rows(path) for cell in row]
    assert '\'=HYPERLINK("x");@café' in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "cp1252"), ("\t", "utf-16"), (",", "utf-8-sig")])
def test_tables_as_a_spreadsheet_saves_them(original, tables, delimiter, encoding):
    for path in list(tables.iterdir()):
        header, *body = (row[::-1] for row in rows(path))
        path.unlink()
        with path.with_name(path.name.upper()).open("w", encoding=encoding, newline="") as stream:
            titled = [["Our facts, 2025"], [], [f" {name.title()} " for name in header] + [""], [""] * len(header)]
            csv.writer(stream, delimiter=delimiter).writerows(titled + body)
    assert meanings(load_inventory([tables])) == meanings(original)


def test_a_bundles_version_is_changed_in_one_cell(tables):
    edit(tables / "bundles.csv", '"b","0.0.0"', '"b","2.10"')
    bundle = load_inventory([tables]).bundles[2]
    assert {str(c.attributes["bundle-version"]) for c in bundle.capabilities if "bundle-version" in c.attributes} == {
        "2.10.0"
    }


def test_words_and_numbers_in_other_spellings(original, tables):
    edit(tables / "requirements.csv", '"optional","(k=v)","","","4"', '"OPTIONAL","(k=v)","","","4E+00"')
    assert (meanings(again := load_inventory([tables])), places(again)) == (meanings(original), places(original))


def test_tables_written_by_hand_need_few_columns(tmp_path):
    files = {
        "t/bundles.csv": "name,version\na,1.10\n",
        "t/capabilities.csv": "bundle,namespace,name,version\na@1.10,osgi.wiring.package,p,2.10\n",
        "t/requirements.csv": 'bundle,namespace,name,range\na@1.10,osgi.wiring.bundle,b,"[1,2)"\n',
        "a.MF": manifest(
            "a", "Bundle-Version: 1.10", "Export-Package: p;version=2.10", 'Require-Bundle: b;bundle-version="[1,2)"'
        ),
    }
    lay_out(tmp_path, files)
    by_hand = load_inventory([tmp_path / "t"])
    assert meanings(by_hand) == meanings(load_inventory([tmp_path / "a.MF"]))
    assert str(by_hand.bundles[1].requirements[0].location).endswith("requirements.csv:2")


@pytest.mark.parametrize(
    ("table", "old", "new", "cause"),
    [
        ("requirements", "[1.10,2)", "[1.10", r"requirements\.csv:2: .*not a version range"),
        ("requirements", '"optional"', '"optinal"', r"requirements\.csv:2: expected optional"),
        ("requirements", "(k=v)", "(k=v", r"requirements\.csv:2: .*not a filter"),
        ("requirements", '"[1.10,2)"', "[1.10,2)", r"requirements\.csv:2: .*more cells"),
        ("requirements", '"optional"', '"optional', r"requirements\.csv:2: a quote"),
        ("requirements", "a@1.10.0", "z@1", "no such bundle"),
        ("requirements", "namespace", "space", "no row names the columns bundle, namespace"),
        ("bundles", '"1.10.0"', '"01.10.2000"', r"bundles\.csv:3: .*looks like a date"),
        ("bundles", '"1.10.0",""', '"1.10.0","yes"', "a second bundle"),
        ("format", '"1"', '"2"', "in format 2"),
    ],
)
def test_a_slip_is_named(tables, table, old, new, cause):
    edit(tables / f"{table}.csv", old, new)
    with pytest.raises(InputError, match=cause):
        load_inventory([tables], strict=True)


def test_a_misspelt_column_and_a_missing_table_are_reported(tables):
    edit(tables / "requirements.csv", "range", "rnage")
    assert ['"rnage" is ignored' in notice.message for notice in load_inventory([tables]).notices] == [True]
    (tables / "bundles.csv").unlink()
    with pytest.raises(InputError, match=r"there is no bundles\.csv"):
        load_inventory([tables])


@pytest.mark.parametrize("options", [{}, {"dtype": str}, {"dtype_backend": "numpy_nullable"}, {"index_col": 0}])
def test_dataframes(original, tables, options):
    again = load_inventory({path.stem: pd.read_csv(path, **options) for path in tables.iterdir()}, strict=True)
    assert (meanings(again), places(again)) == (meanings(original), places(original))


def test_a_version_that_became_a_number_is_refused():
    frames = {"bundles": pd.DataFrame({"name": ["a"], "version": [1.10]})}
    with pytest.raises(InputError, match=r"<bundles>:1: .*dtype=str"):
        load_inventory({**frames, "capabilities": pd.DataFrame(), "requirements": pd.DataFrame()})


def test_format_1_is_still_read():
    inventory = load_inventory([Path(__file__).with_name("tables-format-1")], strict=True)
    system, a, b = inventory.bundles
    assert (system.name, names(inventory), len(inventory.libraries)) == ("small", ["a", "b"], 1)
    assert a.requirements[0].optional
    assert [c.name for c in b.capabilities if a.requirements[0].filter.matches(c.attributes)] == ["p"]
