"""An audit in SARIF 2.1.0, with all that GitHub's code scanning requires of it."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any
from urllib.parse import quote

from ...engine.audit.checks import Check
from ...facts.errors import InputError
from ...facts.io.decoding import read_text
from ...facts.location import Location
from ...facts.stored.baseline import Entry
from .. import unchecked
from .audit import Audit

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_LONGEST_DESCRIPTION = 1024  # GitHub's limit
_HELP = "`whywire audit --select {} --explain` shows the proof of each finding, and `--write-baseline` accepts it."


def sarif(audit: Audit, version: str, with_baseline: bool) -> str:
    """GitHub ignores `suppressions`, so the findings in the baseline are listed apart from the results."""
    indexes = {check.id: index for index, check in enumerate(audit.checks)}
    occurrences: Counter[Entry] = Counter()
    uri, line_lengths = cache(_uri), cache(_line_lengths)
    results: list[dict[str, Any]] = []
    baselined: list[dict[str, Any]] = []
    for finding, bundle, _, message, location in audit.findings:
        occurrences[finding.entry] += 1
        digest = hashlib.sha256(json.dumps(finding.entry).encode()).hexdigest()[:32]
        fingerprint = f"{digest}:{occurrences[finding.entry]}"
        logical = {"logicalLocations": [{"name": bundle, "kind": "module"}]} if bundle else {}
        result = {
            "ruleId": finding.check.id,
            "ruleIndex": indexes[finding.check.id],
            "level": finding.check.severity,
            "message": _message(message.strip() or finding.check.id),
            "locations": [_location(location, uri(location.file), line_lengths) | logical],
            # GitHub reads only the second. A hash of the line would be the same for all findings in one jar.
            "partialFingerprints": {"whywire/v1": fingerprint, "primaryLocationLineHash": fingerprint},
        }
        if with_baseline:
            result["baselineState"] = "new" if finding.new else "unchanged"
            result["suppressions"] = [] if finding.new else [{"kind": "external", "justification": "in the baseline"}]
        (results if finding.new else baselined).append(result)
    driver = {"name": "whywire", "version": version, "rules": list(map(_rule, audit.checks))}
    run: dict[str, Any] = {"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}
    if entries := audit._unchecked:
        level = "error" if audit._require_complete else "warning"
        notifications = [
            {
                "descriptor": {"id": each.kind},
                "level": level,
                "message": _message(f"Not checked: {unchecked.line(each)}"),
            }
            for each in entries
        ]
        run["invocations"] = [{"executionSuccessful": True, "toolExecutionNotifications": notifications}]
    if with_baseline:
        run["properties"] = {"baselinedResults": baselined}
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]})


def _rule(check: Check) -> dict[str, Any]:
    description = check.description or check.message
    return {
        "id": check.id,
        "name": check.id,
        "shortDescription": _description(description.partition(". ")[0].rstrip(".") + "."),
        "fullDescription": _description(description),
        "help": _message(f"{description}\n\n{_HELP.format(check.id)}"),
        "defaultConfiguration": {"level": check.severity},
    }


def _description(whole: str) -> dict[str, str]:
    text = _message(whole)["text"]
    if len(text) > _LONGEST_DESCRIPTION:
        text = text[: _LONGEST_DESCRIPTION - 3].rstrip("{}") + "..."  # half of a doubled brace must not remain
    return {"text": text}


def _message(text: str) -> dict[str, str]:
    """A single brace would begin a placeholder, and `[text](target)` would be a link."""
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "] (")}


def _location(location: Location, uri: str, line_lengths: Callable[[str], list[int]]) -> dict[str, Any]:
    """GitHub requires a region. Where there is no line, as in a jar, it is the start of the file."""
    line = 0 if location.entry else location.line
    length = sum(line_lengths(location.file)[line - 1 : line]) if line else 0
    region = {"startLine": line or 1, "startColumn": 1, "endLine": line or 1, "endColumn": length + 1}
    physical = {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}
    return {**physical, "message": _message(str(location))} if location.entry else physical


def _line_lengths(file: str) -> list[int]:
    """Empty for what cannot be read again as text, such as a pipe or a compressed index."""
    try:
        return list(map(len, read_text(file).split("\n"))) if os.path.isfile(file) else []
    except InputError:
        return []


def _uri(file: str) -> str:
    """Relative to the working directory, if below it. Links are resolved, since GitHub does not follow them."""
    flavour = PureWindowsPath if os.sep == "\\" else PurePosixPath
    for absolute in (os.path.realpath, os.path.abspath):
        path, here = flavour(absolute(file)), flavour(absolute("."))
        if path.is_relative_to(here):
            return quote(os.fsencode(path.relative_to(here).as_posix()))
    return path.as_uri()
