"""A kernel's state as JSON. It includes each artefact's metadata, so it needs no other file."""

import os
from collections.abc import Mapping
from typing import Any

from ...facts.errors import InputError
from ...facts.io.json_files import check_format_version, checked, read_json
from ...facts.kernel.declarations import read_again
from ...facts.kernel.digests import digest
from ...facts.kernel.model import TYPES
from ...facts.kernel.records import Reader, Writer
from ...facts.location import Location
from ...facts.model import Notice
from ...facts.notices import Notify, ignore
from ...facts.relations import capability_key, declarer, requirement_key
from ...rules import MODELS
from ..resolution.checking import violations
from ..resolution.problem import Wire, Wiring
from .snapshot import Snapshot
from .state import ACTIVE, INSTALLED, REASONS, RESOLVED, Clone, Entry, Settings, State, entry_of

FORMAT_VERSION = 2  # 1 had services and references, but no components and nothing of a configuration but its name


def state_record(snapshot: Snapshot, path: str) -> dict[str, Any]:
    """Paths in it are relative to the folder of `path`."""
    state, settings, writer = snapshot.state, snapshot.settings, Writer(_folder(path))
    record = {
        "format_version": FORMAT_VERSION,
        "kernel": settings.number,
        "types": list(settings.types),
        "model": settings.model,
        "roots": [{"kernel": number, "artefact": key} for number, key in state.roots],
        "artefacts": [_entry_record(entry, writer) for entry in state.entries.values()],
        "wires": [_wire_record(wire) for wire in sorted(state.wiring.wires)],
        "libraries": [writer.library(library) for library in state.libraries],
        "services": [{"bundle": name, **writer.services(each)} for name, each in settings.declared.items()],
        "system": writer.bundle(state.system),
    }
    return record | {"files": writer.files}


def read_record(path: str, notify: Notify = ignore) -> dict[str, Any]:
    """Refuses a file that is no kernel's state, without looking inside its parts."""
    record = read_json(path, "a kernel's state", notify)
    check_format_version(record, FORMAT_VERSION, Location(path))
    if not isinstance(record, dict) or not {"format_version", "artefacts"} <= record.keys():
        raise InputError("is not a kernel's state, as `whywire deploy --state` writes it", Location(path))
    return record


def read_state(path: str, engine: str, notify: Notify) -> Snapshot:
    record, location = read_record(path, notify), Location(path)
    try:
        folder = os.path.dirname(path) if _is_direct(path) else _folder(path)
        snapshot = _snapshot(record, Reader(folder, record), engine)
    except (InputError, KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"is a damaged state: {cause}", location) from None
    broken = [*snapshot.derive("broken_invariant")["broken_invariant"]]
    broken += [each[:2] for each in violations(snapshot.problem._replace(topics=()), snapshot.wiring)]
    if broken:
        raise InputError("is a damaged state: it breaks the rule {} at {}".format(*min(broken)), location)
    return snapshot


def stale_files(state: State) -> list[Notice]:
    """A notice for each file that has changed or gone since something was installed from it."""
    users: dict[tuple[str, str], list[Entry]] = {}
    for entry in state.entries.values():
        for source in entry.digests.items():
            users.setdefault(source, []).append(entry)
    notices = []
    for (path, then), entries in users.items():
        if (now := digest(path)) != then:
            more = f" and {len(entries) - 1} more" if len(entries) > 1 else ""
            what, remedy = ("has changed", "; update takes the change") if now else ("has gone", "")
            message = f"{what} since {entries[0].label}{more} came from it; the state has what was read then{remedy}"
            notices.append(Notice("stale", message, Location(path)))
    return notices


def _folder(path: str) -> str:
    return os.path.dirname(os.path.realpath(path))


def _is_direct(path: str) -> bool:
    """Whether the path has no symbolic link, so that paths can be shown relative to the current folder."""
    return os.path.realpath(path) == os.path.abspath(path)


def _entry_record(entry: Entry, writer: Writer) -> dict[str, Any]:
    record = {"id": entry.id, "state": entry.state, "scope": entry.scope, "holds": list(entry.children)}
    plain = entry.artefact.bundle
    expanded = entry.bundle and plain and entry.bundle.requirements != plain.requirements
    return record | {
        "clone": entry.clone and entry.clone._asdict(),
        "sha256": [[writer.file(path), value] for path, value in entry.digests.items()],
        "expanded": list(map(writer.requirement, entry.bundle.requirements)) if entry.bundle and expanded else None,
        "artefact": writer.artefact(entry.artefact),
    }


def _wire_record(wire: Wire) -> dict[str, Any]:
    """The numbers are indexes into the bundles' requirements and capabilities."""
    space, requirement, supplier, capability = wire
    return {
        "in": space,
        "requirer": declarer(requirement),
        "requirement": int(requirement.rpartition("/r")[2]),
        "from": supplier,
        "provider": declarer(capability),
        "capability": int(capability.rpartition("/c")[2]),
    }


def _snapshot(record: Mapping[str, Any], reader: Reader, engine: str) -> Snapshot:
    read = (_completed(_entry(each, reader), record["format_version"]) for each in record["artefacts"])
    entries = {entry.id: entry for entry in read}
    wires = frozenset(
        (
            checked(each["in"], str),
            requirement_key(each["requirer"], checked(each["requirement"], int)),
            checked(each["from"], str),
            capability_key(each["provider"], checked(each["capability"], int)),
        )
        for each in record["wires"]
    )
    resolved = frozenset(key for key, entry in entries.items() if entry.bundle and entry.state != INSTALLED)
    roots = tuple((checked(each["kernel"], int), checked(each["artefact"], str)) for each in record["roots"])
    libraries = tuple(map(reader.library, record["libraries"]))
    settings = Settings(
        checked(record["kernel"], int),
        tuple(_one_of(name, TYPES) for name in record["types"]),
        _one_of(record["model"], MODELS),
        engine,
        declared={checked(each["bundle"], str): reader.services(each) for each in record["services"]},
    )
    state = State(reader.bundle(record["system"]), entries, roots, Wiring(resolved, wires), libraries)
    return Snapshot(state, settings)


def _completed(entry: Entry, version: int) -> Entry:
    """Reads from unchanged files what is not stored: the values of configurations, and in format 1 components."""
    lacking = version == 1 or (entry.artefact.services and entry.artefact.services.configurations)
    if lacking and entry.digests and all(digest(path) == then for path, then in entry.digests.items()):
        return entry._replace(artefact=read_again(entry.artefact))
    return entry


def _entry(record: Mapping[str, Any], reader: Reader) -> Entry:
    clone = None
    if copy := record["clone"]:
        evidence = tuple(checked(each, str) for each in copy["evidence"])
        clone = Clone(checked(copy["original"], str), _one_of(copy["reason"], REASONS), evidence)
    entry = entry_of(reader.artefact(record["artefact"]), checked(record["scope"], str), clone)
    if entry.bundle and record["expanded"] is not None:
        requirements = tuple(map(reader.requirement, record["expanded"]))
        entry = entry._replace(bundle=entry.bundle._replace(requirements=requirements))
    return entry._replace(
        state=_one_of(record["state"], (INSTALLED, RESOLVED, ACTIVE)),
        children=tuple(checked(each, str) for each in record["holds"]),
        digests={reader.file(number): checked(value, str) for number, value in record["sha256"]},
    )


def _one_of(value: object, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise ValueError(f"expected one of {', '.join(choices)}, not {value!r:.80}")
    return str(value)
