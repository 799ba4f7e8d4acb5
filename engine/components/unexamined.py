"""What the states of components leave open."""

from collections.abc import Collection

from ...facts.model import Notice
from ...facts.notices import unchecked
from .catalogue import Catalogue


def unread(catalogue: Catalogue) -> list[Notice]:
    """A target's components matter only as providers for the user's own."""
    keys = [key for key in catalogue.unread if catalogue.has_own or key in catalogue.facts.judged]
    what = "only a manifest or an index was given for some bundles, so their components were not read"
    return [unchecked("components", what, "give their jars", bundles=keys)] if keys else []


def uncertain(catalogue: Catalogue, components: Collection[str]) -> list[Notice]:
    what = "whether the uncertain components of some bundles are satisfied is known only at run time"
    remedy = "`whywire components` says what each waits for, which an osgi.service capability can declare"
    owners = (catalogue.components[key].bundle for key in components)
    bundles = dict.fromkeys(key for key in owners if key in catalogue.facts.judged)
    return [unchecked("uncertain", what, remedy, bundles=bundles)] if bundles else []
