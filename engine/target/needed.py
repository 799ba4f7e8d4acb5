"""The part of a target that the user's bundles could need."""

from collections.abc import Iterator

from ...facts.model import HOST, PACKAGE
from ...facts.relations import BundleFacts, declarer
from ..clock import check_time
from ..datalog.graph import reachable
from ..diagnosis.near_misses import under_a_like_name


def needed(whole: BundleFacts) -> BundleFacts:
    """The user's bundles, with all that could provide for them, attach to a provider or exclude one.

    It follows names and not ranges, so it also has what nearly matches, and it matches no filter that it does not
    reach. A test holds its answers equal to those about the whole.
    """
    matcher, enforced = whole.matcher, {key for (key,) in whole["enforced"]}
    fragments: dict[str, list[str]] = {}
    for key, each in whole.requirements.items():
        for host in matcher.matches(each) if each.namespace == HOST else ():
            fragments.setdefault(declarer(host), []).append(declarer(key))
    followed: set[tuple[str, str | None]] = set()

    def onward(bundle: str) -> Iterator[str]:
        check_time()
        is_own = bundle in whole.judged
        yield from (*whole.versions[whole.bundles[bundle].name], *fragments.get(bundle, ()))
        for key, each in whole.requirements_of(bundle):
            counts = (is_own or not each.dynamic) and (key in enforced or not each.deferred)
            if counts and (asked := (each.namespace, each.directives.get("filter"))) not in followed:
                found = matcher.namesakes(each) if each.name and "*" not in each.name else matcher.matches(each)
                if found:
                    followed.add(asked)
                elif not (each.optional or each.dynamic):
                    found = [miss.capability for miss in under_a_like_name(whole, key)]
                yield from map(declarer, found)
        # An audit tells of the rivals of the user's own exports.
        for _, export in whole.capabilities_of(bundle) if is_own else ():
            yield from map(declarer, matcher.named(PACKAGE, export.name) if export.namespace == PACKAGE else ())

    reached = set(reachable([whole.system, *whole.judged], onward))
    return BundleFacts(each for key, each in whole.bundles.items() if key in reached)
