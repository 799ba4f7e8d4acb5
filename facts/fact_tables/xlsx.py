"""The cells of one sheet of an xlsx workbook (ECMA-376, SpreadsheetML).

openpyxl's streaming reader gives an empty cell for a merged one and for a formula that was never calculated, and
either would let a check pass. So the few parts that hold values are read here, under the limits on archives and XML.
"""

import posixpath
import re
from datetime import datetime, timedelta

from ..errors import InputError
from ..io.archives import Archive, open_archive
from ..io.decoding import Document, read_document
from ..io.files import File
from ..io.markup import Element, XmlStream, parse_xml
from ..limits import limit, over_limit
from ..location import Location
from ..notices import Notify, excerpt, unchecked

Cell = str | float  # a number that is not whole stays one, since as a version it may have lost a digit
Record = tuple[list[Cell], int]  # with its line

_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})")
_BUILT_IN_DATE_FORMATS = {*map(str, range(14, 18)), "22"}
_ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")


def read_sheet(file: File, asked: str | None, preferred: str, notify: Notify) -> tuple[list[Record], Location]:
    """The sheet `asked` for; or else the one with the `preferred` name; or else the first that is not hidden."""
    with open_archive(file) as archive:
        if not archive.find("xl/workbook.xml"):
            raise InputError("is not an xlsx workbook: save it as xlsx or as CSV", file.location)
        workbook = list(parse_xml(_part(archive, "workbook.xml")).descendants())
        sheets = {each.attributes.get("name", ""): each for each in workbook if each.name == "sheet"}
        shown = [name for name, each in sheets.items() if each.attributes.get("state", "visible") == "visible"]
        name = next((each for each in sheets if each.lower() == (asked or preferred).lower()), None)
        if name is None:
            if asked or not shown:
                raise InputError(
                    f"has no sheet {excerpt(asked or preferred)}: it has {', '.join(sheets)}", file.location
                )
            name = shown[0]
            if len(shown) > 1:
                message = f"only the first sheet, {excerpt(name)}, is read; choose one by writing FILE#SHEET"
                notify(unchecked("as-saved", message, "", file.location))
        links = [each.attributes for each in parse_xml(_part(archive, "_rels/workbook.xml.rels")).children]
        by_type = {each.get("Type", "").rpartition("/")[2]: each.get("Target", "") for each in links}
        link = next((value for key, value in sheets[name].attributes.items() if key.endswith(" id")), None)
        target = next((each.get("Target", "") for each in links if each.get("Id") == link), "")
        sheet = _Sheet(file.location._replace(entry=name))
        if any(each.attributes.get("date1904") in ("1", "true") for each in workbook):
            sheet.day_zero = datetime(1904, 1, 1)
        if "styles" in by_type:
            sheet.date_styles = _date_styles(parse_xml(_part(archive, by_type["styles"])))
        if "sharedStrings" in by_type:
            sheet.read(_part(archive, by_type["sharedStrings"]))
        sheet.read(_part(archive, target))
    return sheet.records(), sheet.location


def _part(archive: Archive, target: str) -> Document:
    path = posixpath.normpath(posixpath.join("xl", target)).lstrip("/")
    if not (member := archive.find(path)):
        raise InputError(f"is truncated or damaged: it lacks {excerpt(path)}", archive.location)
    return read_document(member, limit_name="index_bytes")


def _date_styles(styles: Element) -> set[str]:
    formats = set(_BUILT_IN_DATE_FORMATS)
    for each in styles.descendants():
        code = re.sub(r'"[^"]*+"?|\[[^\]]*+\]?|\\.', "", each.attributes.get("formatCode", ""))
        if re.search("[dy]", code, re.IGNORECASE):
            formats.add(each.attributes.get("numFmtId", ""))
    of_cells = [style for each in styles.children if each.name == "cellXfs" for style in each.children]
    return {str(index) for index, each in enumerate(of_cells) if each.attributes.get("numFmtId") in formats}


class _Sheet:
    """Reads the shared strings and then the sheet, whose text is marked up in the same way."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self.day_zero = datetime(1899, 12, 30)
        self.date_styles: set[str] = set()
        self._strings: list[str] = []
        self._rows: dict[int, dict[int, Cell]] = {}
        self._merged: list[str] = []
        self._line = self._column = 0
        self._cell: dict[str, str] = {}

    def read(self, document: Document) -> None:
        stream, deepest = XmlStream(document), limit("xml_depth")
        path: list[str] = []
        texts: list[str] = []
        children: set[str] = set()

        def start(tag: str, attributes: dict[str, str]) -> None:
            path.append(name := tag.rpartition(" ")[2])
            children.add(name)
            if len(path) > deepest:
                raise stream.too_deep()
            if name in ("c", "si"):
                texts.clear()
                children.clear()
            if name == "c":
                self._cell = attributes
                self._column, self._line = (
                    self._place(attributes["r"]) if "r" in attributes else (self._column + 1, self._line)
                )
            elif name == "row":
                self._column, self._line = self._place(f"A{attributes.get('r', self._line + 1)}")
                self._column = 0
            elif name == "mergeCell":
                self._merged.append(attributes.get("ref", ""))

        def end(tag: str) -> None:
            if (name := path.pop()) == "si":
                self._strings.append(_unescaped("".join(texts)))
            elif name == "c":
                if "f" in children and not texts and not ("v" in children and self._cell.get("t") == "str"):
                    raise self._error("has a formula that was never calculated: open the workbook and save it")
                if texts and (value := self._value("".join(texts))) != "":
                    self._rows.setdefault(self._line, {})[self._column] = value

        def text(data: str) -> None:
            if path[-1] in ("v", "t") and "rPh" not in path:  # that is a guide to pronunciation
                texts.append(data)

        stream.run(start, end, text)

    def _place(self, reference: str) -> tuple[int, int]:
        if not (found := _REFERENCE.fullmatch(reference)):
            raise InputError(f"is damaged: {excerpt(reference)} is not the name of a cell", self.location)
        column = 0
        for letter in found[1]:
            column = column * 26 + ord(letter) - 64
        return column, int(found[2])

    def _error(self, cause: str) -> InputError:
        return InputError(
            f"the cell {self._cell.get('r', self._column)} {cause}", self.location._replace(line=self._line)
        )

    def _value(self, text: str) -> Cell:
        kind = self._cell.get("t", "n")
        if kind == "e":
            raise self._error(f"holds the error {excerpt(text)}")
        if kind == "b":
            return "TRUE" if text.strip() in ("1", "true") else "FALSE"
        try:
            if kind == "s":
                return self._strings[abs(int(text))]
            if kind != "n":
                return _unescaped(text)
            number = float(text)
            if self._cell.get("s") in self.date_styles:
                return str(self.day_zero + timedelta(seconds=round(number * 86400))).removesuffix(" 00:00:00")
            return str(int(number)) if number == int(number) else number
        except (ValueError, IndexError, OverflowError):
            raise self._error(f"is damaged: it holds {excerpt(text)}") from None

    def records(self) -> list[Record]:
        columns = sorted({column for row in self._rows.values() for column in row})
        merged = [(self._place(ref.partition(":")[0]), self._place(ref.rpartition(":")[2])) for ref in self._merged]
        size = len(columns) * (len(self._rows) + sum(max(last - first, 0) for (_, first), (_, last) in merged))
        if size > limit("table_cells"):
            raise over_limit("table_cells", "the number of its cells", self.location)
        for (column, first), (_, last) in merged:
            if (value := self._rows.get(first, {}).get(column)) is not None:
                for line in range(first + 1, last + 1):
                    if line in self._rows:  # a cell that is merged downwards belongs to each row beside it
                        self._rows[line][column] = value
        return [([row.get(column, "") for column in columns], line) for line, row in sorted(self._rows.items())]


def _unescaped(text: str) -> str:
    return (_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text).strip()
