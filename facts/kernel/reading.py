"""Reads the artefact in one file or folder."""

import os
from collections.abc import Mapping

from ..components.descriptors import services_in
from ..components.model import Services
from ..errors import InputError
from ..import_bundle.placeholders import version_at
from ..io.archives import is_zip
from ..io.decoding import head_text, read_document
from ..io.files import File, named_file
from ..io.markup import root_tag
from ..io.trees import Tree, archive_tree, folder_tree
from ..location import Location
from ..manifests.clauses import parse_clauses
from ..manifests.headers import parse_headers
from ..manifests.jars import MANIFEST, bundle_from_file
from ..manifests.manifest import bundle_from_headers
from ..model import Bundle, Header
from ..notices import NotABundle, Notify, Unsupported, as_saved, excerpt, left_out
from ..parameters import quoted
from .declarations import parse_configuration
from .model import Artefact, of_bundle
from .plans import parse_plan

ENDINGS = (".jar", ".war", ".par", ".plan", ".properties")

_HEAD = 1 << 16
_WEB_BUNDLE_HEADERS = ("bundle-version", "bundle-manifestversion", "import-package", "web-contextpath")
_WAR_IMPORTS = (
    "javax.servlet;javax.servlet.http;version=2.5,"
    "javax.servlet.jsp;javax.servlet.jsp.el;javax.servlet.jsp.tagext;version=2.1,javax.el;version=1.0"
)


class ArtefactReader:
    def __init__(self, java: int | None, notify: Notify) -> None:
        self.java, self.notify = java, notify

    def path(self, path: str) -> Artefact:
        return self.tree(folder_tree(path, self.notify)) if os.path.isdir(path) else self.file(named_file(path))

    def file(self, file: File) -> Artefact:
        head = file.head(_HEAD)
        if is_zip(head) or file.name.endswith((".jar", ".war", ".par")):
            with archive_tree(file) as tree:
                return self.tree(tree)
        if file.name.endswith(".properties"):
            return parse_configuration(read_document(file, self.notify))
        if file.name.endswith(".libd"):
            raise Unsupported("is a library, which is not installed but imported: put it in --repo", file.location)
        start = head_text(head)
        if file.name.endswith(".plan") or (start.startswith("<") and root_tag(start)[0] == "plan"):
            return parse_plan(read_document(file, self.notify), self.notify)
        if file.name.endswith(".mf") or "bundle-symbolicname" in start.lower().partition("<")[0]:
            return of_bundle(bundle_from_file(file, self.java, self.notify))
        cause = "is of an unknown type: expected a bundle, a manifest, a WAR, a PAR, a plan or a .properties file"
        raise Unsupported(cause, file.location)

    def tree(self, tree: Tree) -> Artefact:
        manifest = tree.find(MANIFEST)
        headers = headers_of(manifest) if manifest else {}
        kind = os.path.splitext(tree.name)[1].lower()
        if kind == ".par" or ("application-symbolicname" in headers and "bundle-symbolicname" not in headers):
            return self._par(tree, manifest, headers)
        if "bundle-symbolicname" not in headers and tree.find("WEB-INF/web.xml"):
            kind = ".war"
        if "bundle-symbolicname" not in headers and kind in (".jar", ".war"):
            bundle = self._named_after_file(tree, kind, manifest.location if manifest else tree.location, headers)
        elif manifest:
            bundle = bundle_from_file(manifest, self.java, self.notify)
        else:
            raise NotABundle(f"is not an artefact: it has no {MANIFEST}", tree.location)
        services = services_in(tree, bundle, self.notify)
        return of_bundle(bundle)._replace(type="war" if kind == ".war" else "bundle", services=services)

    def _named_after_file(self, tree: Tree, kind: str, location: Location, headers: Mapping[str, Header]) -> Bundle:
        """A jar or WAR without a symbolic name, with the headers that Virgo gives it."""
        name = tree.name[:-4] if tree.name.lower().endswith(kind) else tree.name
        added = {"Bundle-SymbolicName": quoted(name), "Bundle-ManifestVersion": "2"}
        if kind == ".jar":
            message = f"has no Bundle-SymbolicName, so it is named {excerpt(name)} after its file"
            self.notify(as_saved(message + ("" if "export-package" in headers else ", and exports nothing"), location))
        elif headers.keys().isdisjoint(_WEB_BUNDLE_HEADERS):
            added["Import-Package"] = _WAR_IMPORTS
        supplied = {key.lower(): Header(key, value, 0) for key, value in added.items()}
        return bundle_from_headers({**headers, **supplied}, location, self.notify)

    def _par(self, tree: Tree, manifest: File | None, headers: Mapping[str, Header]) -> Artefact:
        if not manifest:
            raise InputError(f"is a PAR with no manifest: {MANIFEST} must give its name and version", tree.location)
        if not (naming := headers.get("application-symbolicname")):
            raise InputError("a PAR's manifest needs an Application-SymbolicName", manifest.location._replace(line=1))
        clause = parse_clauses(naming, manifest.location, self.notify)[0]
        header = headers.get("application-version", naming._replace(value=""))
        version = version_at(header.value, manifest.location._replace(line=header.line), self.notify)
        contents = []
        for entry in dict.fromkeys(path.partition("/")[0] for path in tree.files):
            if entry.upper() != "META-INF" and not entry.startswith("."):
                try:
                    contents.append(self._part(tree, entry))
                except (NotABundle, Unsupported) as error:
                    self.notify(left_out(error, tree.location))
        place = clause.locations[0]
        return Artefact("par", clause.paths[0], version, place, contents=tuple(contents), scoped=True, atomic=True)

    def _part(self, par: Tree, entry: str) -> Artefact:
        if entry.lower().endswith(".par"):
            raise InputError(f"holds {entry}, but a scope cannot be inside another", par.location)
        if not (file := par.files.get(entry)):
            return self.tree(par.below(entry))
        artefact = self.file(file)
        return artefact._replace(services=artefact.services or Services())


def headers_of(manifest: File) -> dict[str, Header]:
    """Only to find the artefact's type. The reader of that type gives the warnings."""
    return parse_headers(read_document(manifest, limit_name="manifest_bytes").text, manifest.location)
