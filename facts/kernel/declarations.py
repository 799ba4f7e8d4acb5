"""The descriptors of a bundle that a kernel installs, and the properties of a configuration."""

import os

from ..components.configurations import parse_configurations
from ..components.descriptors import services_of_each
from ..components.model import Services
from ..errors import InputError
from ..io.decoding import Document, read_document
from ..io.files import DiskFile, File
from ..io.reopening import tree_at
from ..location import Location
from ..manifests.jars import MANIFEST
from ..model import Bundle
from ..notices import Notify, ignore, left_out
from ..version import ZERO
from .model import Artefact


def parse_configuration(document: Document) -> Artefact:
    """Its name is its service.pid, or else the name of its file."""
    [found] = parse_configurations(document)
    name = found.pid if found.instance is None else found.instance
    return Artefact("configuration", name, ZERO, document.location, services=Services(configurations=(found,)))


def has_files(bundle: Bundle) -> bool:
    """False for a bare manifest, and for a resource of an index."""
    return bool(bundle.headers) and bundle.location.path.replace(os.sep, "/").upper().endswith(MANIFEST)


def with_services(artefact: Artefact, notify: Notify) -> Artefact:
    """The bundles of a repository are opened for their descriptors only when they are installed."""
    bundle = artefact.bundle
    if bundle is None or artefact.services is not None:
        return artefact
    found = services_of_each([bundle], notify)
    if has_files(bundle) and not found:
        notify(left_out(InputError("its services are unknown: it cannot be read"), Location(bundle.location.file)))
    return artefact._replace(services=found.get(bundle.id, Services()))


def read_again(artefact: Artefact) -> Artefact:
    """Reads what a stored state omits. The caller has checked that its files have not changed."""

    def configured(file: File) -> Artefact:
        return artefact._replace(services=parse_configuration(read_document(file)).services)

    try:
        if artefact.type != "configuration":
            fresh = with_services(artefact._replace(services=None), ignore)
            return fresh if any(fresh.services or ()) else artefact
        if not artefact.location.entry:
            return configured(DiskFile(artefact.location.file))
        name = artefact.location.entry.rpartition("/")[2]
        with tree_at(artefact.location, name, ignore) as tree:
            return configured(tree.files[name]) if name in tree.files else artefact
    except InputError:
        return artefact
