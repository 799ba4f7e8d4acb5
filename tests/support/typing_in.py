"""Makes a printed fix in the files, as its reader would, from the JSON of the answer alone."""

import re
from pathlib import Path

from manifests import manifest

_CLAUSE = re.compile(r'(?:[^,"]|"[^"]*")+')
_VERSION = re.compile(r';(?:bundle-)?version=(?:"[^"]*"|[^;]*)')


def type_in(fix, folder, file_of):
    """False if an edit is of a kind that takes more than a line of a manifest, and then the files are of no use.

    `file_of` gives the manifest of a bundle by its key. A new bundle is written into the folder.
    """
    return all(_edit(edit, Path(folder), file_of, number) for number, edit in enumerate(fix["edits"]))


def _edit(edit, folder, file_of, number):
    kind, subject, range_, message = edit["kind"], edit["subject"], edit["range"], edit["message"]
    if kind == "remove":
        file_of(edit["bundle"]).unlink()
    elif (
        kind == "add"
        and (found := re.fullmatch(r"Add a bundle that exports (\S+)(?: [^=]*)?", message))
        and " and " not in message
    ):
        low = range_.lstrip("[").partition(",")[0]
        (folder / f"new{number}.MF").write_text(manifest(f"new{number}", exports=f"{found[1]};version={low}"))
    elif kind == "import":
        _rewrite(file_of(edit["bundle"]), "Import-Package", lambda all_: [*all_, f'{subject};version="{range_}"'])
    elif kind in ("widen", "optional") and "the requirement" not in message:
        header = next((each for each in ("Require-Bundle", "Fragment-Host") if each in message), "Import-Package")
        attribute = "version" if header == "Import-Package" else "bundle-version"

        def changed(clause):
            if clause.partition(";")[0] != subject:
                return clause
            return (
                f"{clause};resolution:=optional"
                if kind == "optional"
                else f'{_VERSION.sub("", clause)};{attribute}="{range_}"'
            )

        _rewrite(file_of(edit["bundle"]), header, lambda clauses: list(map(changed, clauses)))
    else:
        return False
    return True


def _rewrite(file, header, change):
    headers = dict(line.split(": ", 1) for line in file.read_text().splitlines())
    headers[header] = ",".join(change(_CLAUSE.findall(headers.get(header, ""))))
    file.write_text("".join(f"{name}: {value}\n" for name, value in headers.items()))
