"""What to tell a user about a feature or a file that is not there, or that Karaf will not take."""

from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches

from ..errors import InputError
from ..io.decoding import read_document
from ..version import ANY_VERSION
from .catalogue import Catalogue
from .features import Entry, read_features
from .kar import features_files
from .resources import Resources
from .versions import feature_range


def where_to_look(catalogue: Catalogue, roots: list[Entry], resources: Resources) -> Iterator[str]:
    nested = (each for feature in resources.certain.values() for each in feature.features if not each.dependency)
    unknown = [e for e in (*roots, *nested) if not catalogue.named(e.text, feature_range(e.version, e.location))]
    unlinked = _unlinked(catalogue, unknown) if unknown else {}
    for entry in unknown:
        if entry in unlinked:
            yield f"The feature {entry.text} is in {unlinked[entry]}, which nothing links to; add it with --repo."
        elif others := catalogue.named(entry.text, ANY_VERSION):
            yield f"The feature {entry.text} is known only as {', '.join(each.written_version for each in others)}."
        elif close := get_close_matches(entry.text, {each.name for each in catalogue.features}, cutoff=0.75):
            yield f"Features with a name like {entry.text}: {', '.join(close)}."
    for each in resources.artifacts.values():
        if each.exists and not each.bundle:
            yield f"{each.url} is there, but cannot be installed: {each.notices[-1].message}."
    if not all(each.exists for each in resources.artifacts.values()):
        trees = ", ".join(catalogue.trees) or "no Maven tree"
        yield f"Nothing is downloaded: mvn: URLs were looked for in {trees}. --repo ~/.m2/repository adds a tree."


def _unlinked(catalogue: Catalogue, unknown: list[Entry]) -> dict[Entry, str]:
    """A Maven tree often has features files that only `feature:repo-add` would make known."""
    found: dict[Entry, str] = {}
    for file in (file for tree in catalogue.trees for file in features_files(tree)):
        with suppress(InputError):
            for feature in read_features(read_document(file)).features:
                for entry in (each for each in unknown if each.text == feature.name):
                    if feature_range(entry.version, entry.location).includes(feature.version):
                        found[entry] = file.location.path
    return found
