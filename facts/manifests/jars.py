"""The bundle that a jar, or a manifest in a folder, describes."""

import codecs
import re

from ..errors import InputError
from ..formats import P2
from ..io.archives import Member, open_archive
from ..io.decoding import decode, read_document, wide_encoding
from ..io.files import File
from ..location import Location
from ..model import Bundle, Notice
from ..notices import NotABundle, Notify, Unsupported, excerpt, left_out, read_as_meant
from .headers import parse_headers
from .manifest import Malformed, bundle_from_headers

MANIFEST = "META-INF/MANIFEST.MF"

_SUPPLEMENTED = ("import-package", "require-capability")
_P2_FILES = frozenset({"content.xml", "artifacts.xml", "compositeContent.xml", "compositeArtifacts.xml"})


def bundle_from_jar(file: File, java: int | None, notify: Notify, *, system: bool = False) -> Bundle:
    with open_archive(file, _is_metadata, manifests_suffice=True) as jar:
        if manifest := jar.find(MANIFEST):
            _check_entry_name(manifest, MANIFEST, notify)
            return bundle_from_file(manifest, java, notify, system=system)
        if any(path.endswith(".xml") for path in jar.members):
            raise Unsupported(P2, file.location)
    raise NotABundle(f"not a bundle: it has no {MANIFEST}", file.location)


def _check_entry_name(file: File, expected: str, notify: Notify) -> None:
    if isinstance(file, Member) and file.stored_name != expected:
        message = (
            f"this was read, but a framework will not find it: it is stored as {excerpt(file.stored_name)}, "
            f"and a framework looks only for {expected}"
        )
        notify(read_as_meant(message, file.location, "pack the jar again"))


def _is_metadata(path: str) -> bool:
    return path[-3:].lower() == ".mf" or path in _P2_FILES


def bundle_from_file(manifest: File, java: int | None, notify: Notify, *, system: bool = False) -> Bundle:
    """A multi-release bundle is read as it is on that release of Java, or as its base where `java` is None."""
    warnings: list[Notice] = []
    data = manifest.read("manifest_bytes")
    text = decode(data, manifest.location, warnings.append)
    # To Equinox a byte-order mark is part of the first header's name.
    if wide_encoding(data) or (data.startswith(codecs.BOM_UTF8) and not text.lower().startswith("manifest-version")):
        message = "this was read, but a framework needs UTF-8 with no byte-order mark: save it that way"
        warnings.append(read_as_meant(message, manifest.location._replace(line=1)))
    faults: list[InputError] = []
    headers = parse_headers(text, manifest.location, warnings.append, faults)
    if "bundle-symbolicname" in headers:  # how a plain jar's manifest was saved is of no interest
        for warning in warnings:
            notify(warning)
    elif faults:
        raise faults[0]
    elif stray := re.search(r"(?im)^[ \t]*+Bundle-SymbolicName:", text):
        cause = "not a bundle: a framework does not see a Bundle-SymbolicName that is indented or follows a blank line"
        raise NotABundle(cause, manifest.location._replace(line=text.count("\n", 0, stray.end()) + 1))
    multi_release = "multi-release" in headers and headers["multi-release"].value.lower() == "true"
    supplement = _supplement(manifest, java, notify) if multi_release and java else None
    if not supplement:
        return bundle_from_headers(headers, manifest.location, notify, system=system, faults=faults)

    # Each of these headers that the supplement has replaces the manifest's own.
    found = parse_headers(read_document(supplement, notify, "manifest_bytes").text, supplement.location, notify, faults)
    replacing = {name: found[name] for name in _SUPPLEMENTED if name in found}
    origins = dict.fromkeys(replacing, supplement.location)
    return bundle_from_headers(
        headers | replacing, manifest.location, notify, system=system, origins=origins, faults=faults
    )


def stand_ins(error: InputError, location: Location, notify: Notify) -> list[Bundle]:
    """Tells of a file that could not be read. A bundle that a framework would refuse stays, so that it is a finding."""
    notice = left_out(error, location)
    notify(notice._replace(unchecked=False) if isinstance(error, Malformed) else notice)
    return [error.stand_in] if isinstance(error, Malformed) else []


def _supplement(manifest: File, java: int, notify: Notify) -> File | None:
    for release in range(java, 8, -1):
        if found := manifest.beside(path := f"versions/{release}/OSGI-INF/MANIFEST.MF"):
            if isinstance(manifest, Member) and manifest.path == MANIFEST:
                _check_entry_name(found, f"META-INF/{path}", notify)
            return found
    return None
