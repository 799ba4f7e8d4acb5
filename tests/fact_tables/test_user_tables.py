from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from input_files import zipped
from workbooks import PARTS, SHEET, sheet

from whywire.facts.errors import InputError
from whywire.facts.fact_tables.user_tables import read_user_tables


def read(source):
    notices = []
    table = read_user_tables({"owner": source}, notices.append)["owner"]
    return table.headings, list(zip(table.lines, *table.columns, strict=True)), [each.message for each in notices]


def saved(folder, content, name="t.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize(
    ("content", "lines", "warns"),
    [
        ('Bundle,Team\na,"é, x"\nb,y', (2, 3), False),
        ("Bundle;Team\r\na;é, x\r\nb;y\r\n", (2, 3), False),
        ("Bundle\tTeam\na\té, x\nb\ty\n".encode("utf-16"), (2, 3), False),
        ("\ufeffsep=|\nBundle|Team\na|é, x\nb|y\n", (3, 4), False),
        (" Bundle ; Team ;;\n\na\xa0; é, x ;;\n;;;\nBundle;Team;;\nb;y;;\n", (3, 6), False),
        (',Bundle,Team\n0,a,"é, x"\n1,b,y\n', (2, 3), False),
        (";Bundle;;Team\n;a;;é, x\n;b;;y\n", (2, 3), False),
        ("Owners, 2024;\n\nBundle;Team\na;é, x\nb;y\n", (4, 5), True),
        ("Bundle;Team\na;é, x\nb;y\n".encode("cp1252"), (2, 3), True),
    ],
)
def test_a_table_is_read_as_people_save_it(tmp_path, content, lines, warns):
    headings, rows, notices = read(saved(tmp_path, content))
    assert (headings, rows, bool(notices)) == (
        ["Bundle", "Team"],
        [(lines[0], "a", "é, x"), (lines[1], "b", "y")],
        warns,
    )


def test_one_column_is_not_split(tmp_path):
    assert read(saved(tmp_path, 'Range\n"[1,2)"\na;b\nc\n'))[1] == [(2, "[1,2)"), (3, "a;b"), (4, "c")]
    assert read(saved(tmp_path, "Banned in 2024\n\nBundle\na\n"))[1] == [(4, "a")]
    assert read(saved(tmp_path, "Bundle\n\na\n"))[1] == [(3, "a")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "t.csv: is empty"),
        ("Bundle,Team\na,x,y\nb,z\n", "t.csv:2: this row has more cells"),
        ("Licence\nGPL, v2\nMIT\nBSD\n", "t.csv:2: this row has more cells"),
        ('Bundle,Team\na,"x\nb,z\n', "t.csv:2: a quote"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as plain xlsx"),
        (zipped({"content.xml": b""}), "is not an xlsx workbook"),
        (
            zipped({**PARTS, SHEET: sheet('<row r="4"><c r="B4" t="e"><v>#N/A</v></c></row>')}),
            ':4: the cell B4 .*"#N/A"',
        ),
        (zipped({**PARTS, SHEET: sheet('<row><c r="A1"><f>1+1</f><v/></c></row>')}), "never calculated"),
        (zipped({**PARTS, SHEET: b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet/>'}), "entities"),
    ],
    ids=range(9),
)
def test_what_would_be_misread_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, content))


@pytest.mark.parametrize("content", ["a,b\n1,2\n3,4\n", zipped(PARTS)], ids=["csv", "xlsx"])
def test_the_cells_are_limited(tmp_path, monkeypatch, content):
    monkeypatch.setenv("WHYWIRE_MAX_TABLE_CELLS", "5")
    with pytest.raises(InputError, match="WHYWIRE_MAX_TABLE_CELLS"):
        read(saved(tmp_path, content))


def test_rich_text_dates_and_merged_cells(tmp_path):
    rows = [(2, "aA", "2024-01-01"), (3, 1.5, "2024-01-01")]
    assert read(saved(tmp_path, zipped(PARTS), "t.xlsx")) == (["Bundle", "Team"], rows, [])


def test_workbooks_as_two_libraries_write_them(tmp_path):
    cells = [["Bundle", "Size", "Since", "Kept"], [" a ", 12, date(2024, 2, 29), True]]
    with xlsxwriter.Workbook(tmp_path / "one.xlsx", {"default_date_format": "dd/mm/yy"}) as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Note"])
        owners = book.add_worksheet("Owner")
        for number, row in enumerate(cells):
            owners.write_row(number, 1, row)
    other = openpyxl.Workbook()
    for row in cells:
        other.active.append(row)
    other.create_sheet("Notes")
    other.save(tmp_path / "other.xlsx")
    expected = cells[0], [(2, "a", "12", "2024-02-29", "TRUE")]
    assert read(tmp_path / "one.xlsx") == (*expected, [])
    assert read(tmp_path / "other.xlsx") == (
        *expected,
        ['only the first sheet, "Sheet", is read; choose one by writing FILE#SHEET'],
    )
    assert read(f"{tmp_path}/one.xlsx#notes") == (["Note"], [], [])
    with pytest.raises(InputError, match=r'no sheet "Teams": it has Notes, Owner'):
        read(f"{tmp_path}/one.xlsx#Teams")


def test_a_frame_keeps_its_named_index_and_its_whole_numbers():
    frame = pd.DataFrame({"name": ["a", " b"], "size": [1, None], "day": pd.to_datetime(["2024-01-01", None])})
    expected = ["name", "size", "day"], [(1, "a", "1", "2024-01-01"), (2, "b", "", "")], []
    assert read(frame) == read(frame.set_index("name")) == expected
    assert read(frame.set_index("name")["size"])[1] == [(1, "a", "1"), (2, "b", "")]
