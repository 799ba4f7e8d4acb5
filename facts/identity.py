"""How capabilities name the bundle that declares them, for the readers that have no manifest to take it from."""

from .filter import Attribute
from .location import Location
from .model import BUNDLE, HOST, IDENTITY, PACKAGE, Capability, version_attribute
from .version import Version

OF_A_BUNDLE = (BUNDLE, HOST, IDENTITY)  # the namespaces in which a bundle offers itself


def identity_attributes(namespace: str, name: str, version: Version) -> dict[str, Attribute]:
    """Those that a capability in this namespace takes from its bundle."""
    if namespace == PACKAGE:
        return {"bundle-symbolic-name": name, "bundle-version": version}
    return {namespace: name, version_attribute(namespace): version} if namespace in OF_A_BUNDLE else {}


def identity_capabilities(name: str, version: Version, location: Location) -> tuple[Capability, ...]:
    return tuple(Capability(each, identity_attributes(each, name, version), {}, location) for each in OF_A_BUNDLE)
