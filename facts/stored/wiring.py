"""Wiring files: what `resolve --format json` writes, or the same exported from a running framework."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import InputError
from ..io.files import StrPath
from ..io.json_files import check_format_version, read_json
from ..location import Location
from ..notices import warn
from ..version import parse_version

FORMAT_VERSION = 1


class WireEntry(NamedTuple):
    requirer: str
    namespace: str
    name: str
    provider: str
    version: str = ""  # this and the hosts are known only to whywire's own files
    requirer_host: str = ""
    provider_host: str = ""


class WiringFile(NamedTuple):
    resolved: tuple[str, ...]
    wires: tuple[WireEntry, ...]
    location: Location


def read_wiring(path: StrPath) -> WiringFile:
    return parse_wiring(read_json(path, "a wiring", warn), Location(str(path)))


def parse_wiring(data: Any, location: Location) -> WiringFile:
    """A bundle that is at the end of a wire and is not listed counts as resolved."""
    check_format_version(data, FORMAT_VERSION, location)
    if not isinstance(data, Mapping) or not isinstance(data.get("wires"), list):
        raise InputError('is not a wiring: it has no list of "wires", as `resolve --format json` writes', location)
    for key in ("bundles", "target_wires"):
        if not isinstance(data.get(key, []), list):
            raise InputError(f'is not a wiring: "{key}" is not a list', location)
    wires, states = [], {}
    for number, item in enumerate(data.get("bundles", []), 1):
        record = _Record(item, f"bundle {number}", location)
        states[record.bundle("name", "version")] = record.flag("resolved")
    for number, item in enumerate([*data["wires"], *data.get("target_wires", [])], 1):
        record = _Record(item, f"wire {number}", location)
        requirer, provider = (
            record.bundle("requirer", "requirer_version"),
            record.bundle("provider", "provider_version"),
        )
        details = [record.text(key, "") for key in ("version", "requirer_host", "provider_host")]
        wires.append(WireEntry(requirer, record.text("namespace"), record.text("name", ""), provider, *details))
        states.setdefault(requirer, True)
        states.setdefault(provider, True)
    return WiringFile(tuple(key for key, resolved in states.items() if resolved), tuple(dict.fromkeys(wires)), location)


class _Record:
    def __init__(self, item: Any, what: str, location: Location) -> None:
        if not isinstance(item, Mapping):
            raise InputError(f"{what} is not an object", location)
        self._item, self._what, self._location = item, what, location

    def text(self, key: str, default: str | None = None) -> str:
        value = default if self._item.get(key) is None else self._item[key]
        if not isinstance(value, str):
            raise InputError(f'{self._what} needs "{key}", as text in quotes', self._location)
        return value

    def flag(self, key: str) -> bool:
        value = self._item.get(key, True)
        if not isinstance(value, bool):
            raise InputError(f'{self._what} needs "{key}" to be true or false', self._location)
        return value

    def bundle(self, name_key: str, version_key: str) -> str:
        name, version = self.text(name_key), self.text(version_key)
        try:
            return f"{name}@{parse_version(version)}"
        except InputError as error:
            raise InputError(f"{self._what}: {error.cause}", self._location) from None
