"""A Felix bundle cache, as org.apache.felix.framework.cache.BundleArchive keeps it."""

import os
import re
from contextlib import suppress

from ..environment.profile import release_in
from ..errors import InputError
from ..io.decoding import read_text
from ..io.files import DiskFile, folder_names
from ..location import Location
from ..manifests.jars import stand_ins
from ..model import Bundle, Notice
from ..notices import Notify, left_out
from ..version import ZERO
from .contents import bundle_at, existing, label, labelled, location_path, missing_bundle

_UNINSTALLED = "1"  # Bundle.UNINSTALLED
_ARCHIVE = re.compile(r"bundle([0-9]{1,18})")
_REVISION = re.compile(r"version([0-9]{1,18})\.([0-9]{1,18})")


def is_cache(folder: str) -> bool:
    marks = ("bundle.info", "bundle.location", "bundle.id")
    return any(os.path.isfile(os.path.join(path, mark)) for _, path in _entries(folder, _ARCHIVE) for mark in marks)


def last_java(cache: str) -> int | None:
    """Recent releases of Felix record the Java that last ran them."""
    with suppress(InputError):
        return release_in(_first_line(os.path.join(cache, "bundle0", "last.java.version")))
    return None


def read_cache(cache: str, java: int | None, notify: Notify) -> tuple[Bundle, ...]:
    """The newest revision of each bundle that is not uninstalled: what Felix has after a refresh or a restart."""
    bundles = []
    for (number,), archive in _entries(cache, _ARCHIVE):
        if number:
            try:
                bundles += _current(number, archive, java, notify)
            except InputError as error:
                notify(left_out(error, Location(archive)))
    return tuple(bundles)


def _current(number: int, archive: str, java: int | None, notify: Notify) -> list[Bundle]:
    location, state = _location_and_state(archive)
    if state == _UNINSTALLED:
        return []
    name = label(number, location)
    if not (revisions := _entries(archive, _REVISION)):
        raise InputError(f"{name} is half-written: it has no revision", Location(archive))
    _, revision = max(revisions, key=lambda each: each[0][::-1])
    content, record = os.path.join(revision, "bundle.jar"), os.path.join(revision, "revision.location")
    if not os.path.exists(content):
        source = _first_line(record) if os.path.isfile(record) else location
        if not source.startswith("reference:") or (path := location_path(source)) is None:
            raise InputError(f"{name} is half-written: its newest revision has no jar", Location(revision))
        # A relative path starts where Felix was started, which is usually the folder that holds the cache.
        if not (found := existing(os.path.join(archive, os.pardir, os.pardir), path)):
            return [missing_bundle(f"unnamed.{number}", ZERO, path, Location(record, label=name), notify)]
        content = found

    def cited(notice: Notice) -> None:
        notify(notice._replace(location=notice.location._replace(label=name)))

    try:
        return [labelled(bundle_at(content, java, cited), name)]
    except InputError as error:
        return [labelled(each, name) for each in stand_ins(error, Location(content), cited)]


def _location_and_state(archive: str) -> tuple[str, str]:
    """Old releases keep each line of bundle.info in a file of its own."""
    info = os.path.join(archive, "bundle.info")
    if os.path.isfile(info):
        lines = read_text(info).splitlines()
        if len(lines) < 6 or not re.fullmatch(r"-?[0-9]+", lines[2]):
            raise InputError(
                "is half-written: expected six lines, with the bundle's state on the third", Location(info)
            )
        return lines[1], lines[2]
    location, state = (os.path.join(archive, name) for name in ("bundle.location", "bundle.state"))
    if not os.path.isfile(location):
        raise InputError("is half-written: it has no bundle.info", Location(archive))
    uninstalled = os.path.isfile(state) and _first_line(state) == "uninstalled"
    return _first_line(location), _UNINSTALLED if uninstalled else ""


def _first_line(path: str) -> str:
    head = DiskFile(path).head(1 << 16) if os.path.isfile(path) else b""
    return head.decode(errors="replace").partition("\n")[0].strip()


def _entries(folder: str, pattern: re.Pattern[str]) -> list[tuple[tuple[int, ...], str]]:
    """The folders in it whose names match, in the order of their numbers."""
    names = folder_names(folder)
    matches = (match for name in names if (match := pattern.fullmatch(name)))
    found = ((tuple(map(int, match.groups())), os.path.join(folder, match[0])) for match in matches)
    return sorted(each for each in found if os.path.isdir(each[1]))
