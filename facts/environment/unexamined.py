"""Where the environment is not quite the one that was asked for."""

from collections.abc import Collection, Iterable, Iterator

from ..matching import Matcher
from ..model import ENVIRONMENT, Bundle, Notice
from ..notices import unchecked
from .profile import java_of, profiled_release


def of_the_system(system: Bundle) -> Iterator[Notice]:
    """All of it is read from the system bundle, so that a stored one says the same."""
    environments = [each for each in system.capabilities if each.namespace == ENVIRONMENT]
    java, profile = java_of(system), next(filter(None, (profiled_release(c.location) for c in environments)), None)
    if java and profile and java != profile:
        what = f"there is no profile for Java {java}, so its packages are taken to be those of Java {profile}"
        yield unchecked("java-profile", what, "give the system bundle of a framework that runs on it with --system")
    needed = [each for each in system.requirements if each.namespace == ENVIRONMENT and not each.optional]
    for each in needed if java else ():
        if not Matcher({str(number): one for number, one in enumerate(environments)}).matches(each):
            what = f"the framework itself does not run on Java {java}, and was taken to start all the same"
            yield unchecked("system", what, "name a Java that it runs on with --java", each.location)


def of_the_effective(enforced: Collection[str], bundles: Iterable[Bundle]) -> Iterator[Notice]:
    """A misspelt value enforces nothing, and so looks like a pass."""
    if not enforced:
        return
    from difflib import get_close_matches

    used = {each.directives["effective"] for bundle in bundles for each in bundle.requirements if each.deferred}
    for name in (name for name in enforced if name not in used):
        for meant in get_close_matches(name, used.difference(enforced), 1, 0.8):
            yield unchecked(
                "option", f"no requirement is effective:={name}", f"write --effective {meant}, if that is meant"
            )
