"""Which files are worth opening, and what each one is."""

import os
import re

from .io.archives import is_tar, is_zip
from .io.decoding import head_text
from .io.markup import root_tag
from .notices import Unsupported

JARS = (".jar", ".war")
ARCHIVES = (".zip", ".kar", ".par", ".esa", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
_XML = (".xml", ".xml.gz", ".xml.xz")
_CANDIDATES = (*JARS, *ARCHIVES, *_XML, ".mf", ".libd", "bundles.csv", "capabilities.csv", "requirements.csv")

P2 = "is p2 metadata, which is not read as bundles; name it alone, with --target, or with --repo for select"
LOG = "is a log or an error message, not bundles; whywire log FILE [PATH...] explains the failures in it"
_OTHER_XML = {
    "plan": "is a plan, which only whywire deploy reads",
    "features": "is a Karaf features file; whywire select feature:NAME --repo FILE reads it",
    "feature": "is an Eclipse feature, which is not read; name the plugins folder instead",
    "target": "is an Eclipse target definition, which is read only where it is named and ends in .target",
    "product": "is an Eclipse product definition, which is read only where it is named and ends in .product",
    "project": "is a Maven or Ant build file, which is not read; name the jars that it builds instead",
}
_OTHER_TEXT = {
    ".bnd": "is a bnd instruction file, not a manifest; name the jar that it builds instead",
    ".bndrun": "is a bnd run file, which is a root and not a repository; name it by itself",
    ".properties": "is a configuration, which only whywire deploy reads",
    ".dl": "is Datalog, which is not read as a repository; give rules with --rules, and for facts name their folder",
    ".json": "is JSON, which is not read as a repository; name the bundles that it lists",
}

_STATE = re.compile(r"framework\.info(?:\.[0-9]+)?")
_INSTALLATION_NAMES = (
    r"etc|config(?:uration|_\w+|\.ini)|org\.eclipse\.(?:osgi|equinox\.simpleconfigurator)|framework\.info\.[0-9]+"
    r"|Contents|Eclipse\.app|bundle[0-9]+|felix(?:-cache)?|sling|launchpad|crx-quickstart"
)
_PRINTED = r"(?m)^[ \t]*+(?:\x1b\[[0-9;]*+m)*+(?:Bundle-SymbolicName(?:\x1b\[[0-9;]*+m)*+ = |Manifest Headers:)"


def is_candidate(path: str) -> bool:
    """Whether a file found in a folder or an archive may hold bundles."""
    name = path.replace("\\", "/").rpartition("/")[2].lower()
    return name.endswith(_CANDIDATES) and not name.startswith("._")  # macOS keeps a file's attributes in ._NAME


def may_be_installation(folder: str) -> bool:
    """A quick look at the names in a folder, which spares a plain one the readers of installations."""
    try:
        with os.scandir(folder) as entries:
            return any(re.fullmatch(_INSTALLATION_NAMES, entry.name) for entry in entries)
    except OSError:
        return False  # the walk reports it


def may_be_kar(path: str) -> bool:
    """By its name, or that of the Maven tree in one that is unpacked."""
    names_a_tree = os.path.basename(os.path.abspath(path)) == "repository"
    return path.lower().endswith(".kar") or names_a_tree or os.path.isdir(os.path.join(path, "repository"))


def is_saved_state(path: str) -> bool:
    """Whether what is named in place of a wiring file is meant as a framework's saved state."""
    return may_be_installation(path) or _STATE.fullmatch(os.path.basename(path)) is not None


def installation_format(name: str, head: bytes) -> str | None:
    """equinox-state, bundles-info, config-ini or console, for a file that was named and describes an installation."""
    if _STATE.fullmatch(name) or (head.startswith(b"\0\0\0") and b"\0\x13Bundle-SymbolicName" in head):
        return "equinox-state"
    if name.endswith((*JARS, *ARCHIVES, *_XML)) or is_zip(head) or is_tar(head):
        return None
    text = head_text(head).replace("\r", "\n")
    if name == "bundles.info" or (
        name.endswith(".info") and re.search(r"(?m)^[\w.-]+,[0-9][^,]*+,[^,]++,-?[0-9]+,", text)
    ):
        return "bundles-info"
    if name == "config.ini" or (name.endswith(".ini") and "osgi.bundles" in text):
        return "config-ini"
    return (
        "console"
        if ("Bundle-SymbolicName" in text or "Manifest Headers" in text) and re.search(_PRINTED, text)
        else None
    )


def is_log(name: str, head: bytes) -> bool:
    """Asked only of a file that was named and could not be read as anything else."""
    if name.endswith((*JARS, *ARCHIVES)):
        return False
    from .log.reading import has_failure

    return re.search(r"\.log(?:\.[0-9-]+)?(?:\.gz)?$", name) is not None or has_failure(head_text(head))


def format_of(name: str, head: bytes, named: bool) -> str | None:
    """jar, archive, index, library, tables or manifest, by content where possible; None for unrelated XML.

    Raises Unsupported for what a user may have expected to be read.
    """
    if name.endswith(JARS):
        return "jar"
    if is_zip(head) or is_tar(head) or name.endswith(ARCHIVES):
        return "archive"
    start = head_text(head)
    if start.startswith("<") or name.endswith(_XML):
        return _xml_format(start, named or not name.endswith(_XML))
    if name.endswith(".csv"):
        return "tables"
    if name.endswith(".libd"):
        return "library"
    for ending, cause in _OTHER_TEXT.items():
        if name.endswith(ending):
            raise Unsupported(cause)
    return "manifest"


def _xml_format(start: str, expected: bool) -> str | None:
    root, attributes = root_tag(start)
    if root == "repository":
        if "equinox" in attributes and re.search(r"""\btype\s*=\s*["']org\.eclipse\.equinox""", attributes):
            raise Unsupported(P2)
        if expected or "osgi.org/xmlns/repository" in attributes or re.search(r"[<:](resource|referral)\b", start):
            return "index"
    if not expected:
        return None
    if not root:
        return "index"  # its parser says what is wrong, and where
    raise Unsupported(
        _OTHER_XML.get(root, f"is XML, but not an OSGi repository index: its root is <{root}>; leave it out")
    )
