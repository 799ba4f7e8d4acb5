"""Which bundle is the system bundle, and what it provides."""

import os

from ..collector import Collector
from ..errors import InputError
from ..identity import identity_attributes
from ..location import Location
from ..manifests.manifest import FRAMEWORKS
from ..manifests.validity import EQUINOX
from ..model import BUNDLE, EFFECTIVE, ENVIRONMENT, HOST, PACKAGE, SYSTEM_ALIAS, Bundle, Capability, Notice
from ..notices import Notify
from .model import CONFIGURED, GIVEN, Environment
from .platforms import on_platform
from .profile import DEFAULT_JAVA, built_in_framework, java_of, on_java, profiled_release, provides_java

_NAMED_BY = {BUNDLE: BUNDLE, HOST: HOST, PACKAGE: "bundle-symbolic-name"}


def read_system(path: str, java: int | None, notify: Notify) -> Bundle:
    """The one bundle in a file, or the framework among several."""
    collector = Collector(java, system=True)
    collector.asked = Environment(java=java)
    collector.add(path)
    bundles = [system_bundle(collector.environment)] if collector.environment.system else collector.bundles
    if system := bundles[0] if len(bundles) == 1 else framework_among(bundles):
        for notice in collector.notices:
            if not notice.skipped:
                notify(notice)
        return system
    if not bundles and (fault := next((notice for notice in collector.notices if notice.skipped), None)):
        raise InputError(f"cannot be the system bundle: {fault.message}", fault.location)
    raise InputError(f"cannot be the system bundle: it holds {len(bundles)} bundles and no framework", Location(path))


def separate_system(bundles: list[Bundle], said: Environment, notify: Notify) -> tuple[Environment, list[Bundle]]:
    """The environment, with the framework among the bundles if it has no other, and the remaining bundles."""
    found = said.system or framework_among(bundles)
    environment, given = said._replace(system=found), said.origin == GIVEN
    if found and said.java and has_own_java(said):
        message = f"it says which Java it runs on, so Java {said.java} is not applied to it"
        notify(
            Notice(
                "system",
                message,
                found.location,
                unchecked=said.java != java_of(found),
                remedy="leave out --system or --java",
            )
        )
    elif found and given and not said.java and not provides_java(found) and _needs_java(bundles):
        message = "it provides no osgi.ee, which some bundles need; --java N adds that and the JDK's packages"
        notify(Notice("system", message, found.location))
    name = (found or built_in_framework(said.java or DEFAULT_JAVA)).name
    others = []
    for bundle in bundles:
        if bundle is found or (found and bundle.location == found.location and bundle.id == found.id):
            continue
        if bundle.name in (name, EQUINOX) or _claims_alias(bundle):
            notify(second_framework(bundle, environment))
        else:
            others.append(bundle)
    return environment, others


def second_framework(bundle: Bundle, environment: Environment) -> Notice:
    phrase = described(system_bundle(environment))
    message = f"{bundle.name} {bundle.version} is a second framework, and is left out: the system bundle is {phrase}"
    return Notice("system", message, bundle.location, skipped=environment.origin != GIVEN)


def has_own_java(environment: Environment) -> bool:
    """Whether the user's system bundle says which Java it runs on, so that no other is applied."""
    return environment.origin == GIVEN and environment.system is not None and provides_java(environment.system)


def system_bundle(environment: Environment) -> Bundle:
    """The framework with all that the environment adds. It is the only way by which that reaches the rules."""
    java = environment.java
    system = environment.system or built_in_framework(java or DEFAULT_JAVA)
    is_complete = has_own_java(environment) or environment.origin == CONFIGURED
    if not is_complete and (java or not (environment.origin or provides_java(system))):
        system = on_java(system, java or DEFAULT_JAVA)
    if environment.platform:
        system = on_platform(system, environment.platform)
    own = identity_attributes(PACKAGE, system.name, system.version)
    capabilities = [
        *(each for each in system.capabilities if not (each.namespace == EFFECTIVE and environment.effective)),
        *(each._replace(attributes={**each.attributes, **own}) for each in environment.system_packages),
        *environment.system_capabilities,
        *(Capability(EFFECTIVE, {EFFECTIVE: name}, {}, Location("<--effective>")) for name in environment.effective),
    ]
    return system._replace(capabilities=tuple(map(_aliased, capabilities)))


def is_framework(bundle: Bundle) -> bool:
    return bundle.name in FRAMEWORKS or _claims_alias(bundle)


def described(system: Bundle) -> str:
    """Uses the locations of its capabilities, so that fact tables get the same description as their sources."""
    java = next((profiled_release(c.location) for c in system.capabilities if c.namespace == ENVIRONMENT), None)
    if java and profiled_release(system.location):
        return f"the built-in profile for Java {java}"
    phrase = f"{system.name} {system.version} from {os.path.basename(system.location.file)}"
    return f"{phrase}, with the packages of Java {java}" if java else phrase


def _needs_java(bundles: list[Bundle]) -> bool:
    return any(requirement.namespace == ENVIRONMENT for bundle in bundles for requirement in bundle.requirements)


def framework_among(bundles: list[Bundle]) -> Bundle | None:
    frameworks = [bundle for bundle in bundles if is_framework(bundle)]
    # One that describes a running framework, Java and all, was put there to be the system bundle.
    running = (bundle for bundle in frameworks if provides_java(bundle) or _claims_alias(bundle))
    return next(running, None) or max(frameworks, key=lambda b: (-FRAMEWORKS.index(b.name), b.version), default=None)


def _claims_alias(bundle: Bundle) -> bool:
    return any(
        capability.namespace == BUNDLE and SYSTEM_ALIAS in capability.names for capability in bundle.capabilities
    )


def _aliased(capability: Capability) -> Capability:
    attribute = _NAMED_BY.get(capability.namespace, "")
    name = capability.attributes.get(attribute)
    if not isinstance(name, str) or name == SYSTEM_ALIAS:
        return capability
    return capability._replace(attributes={**capability.attributes, attribute: [name, SYSTEM_ALIAS]})
