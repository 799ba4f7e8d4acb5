"""The system bundle that a framework's launching properties describe (Core R8, 4.2.2)."""

from ..environment.model import CONFIGURED, Environment, extra_capabilities
from ..environment.profile import DEFAULT_JAVA, built_in_framework, on_java
from ..identity import OF_A_BUNDLE, identity_attributes
from ..io.properties import Variables
from ..manifests.validity import EQUINOX
from ..model import ENVIRONMENT, NATIVE, PACKAGE, Bundle, Capability
from ..notices import Notify
from ..version import Version

FELIX = "org.apache.felix.framework"
PACKAGES, CAPABILITIES = "org.osgi.framework.system.packages", "org.osgi.framework.system.capabilities"

_FELIX_SERVICES = ("org.osgi.service.packageadmin", "org.osgi.service.resolver", "org.osgi.service.startlevel")
_NOT_IN_FELIX = ("org.osgi.service.log", "org.osgi.service.condpermadmin", "org.osgi.service.permissionadmin")


def stand_in(name: str, version: Version, java: int | None) -> Bundle:
    """The built-in framework under another name, for an installation that does not hold its framework's jar."""
    built_in = built_in_framework(java or DEFAULT_JAVA)
    kept = (each for each in built_in.capabilities if name == EQUINOX or _is_in_felix(each))
    return built_in._replace(name=name, version=version, capabilities=tuple(_owned(c, name, version) for c in kept))


def _is_in_felix(capability: Capability) -> bool:
    if capability.namespace == PACKAGE:
        return not capability.name.startswith(_NOT_IN_FELIX)
    return capability.namespace in OF_A_BUNDLE or capability.directives.get("uses") in _FELIX_SERVICES


def _owned(capability: Capability, name: str, version: Version) -> Capability:
    own = identity_attributes(capability.namespace, name, version)
    return capability._replace(attributes={**capability.attributes, **own})


def configured_environment(
    framework: Bundle | None, properties: Variables, java: int | None, notify: Notify
) -> Environment:
    def listed(name: str) -> tuple[Capability, ...]:
        header = "Export-Package" if name.startswith(PACKAGES) else "Provide-Capability"
        if not (found := properties.get(name)):
            return ()
        # A variable that is not set leaves an empty clause behind.
        text = ",".join(filter(str.strip, found.value.split(",")))
        return extra_capabilities(header, text, found.location, notify)

    environment = Environment(
        framework,
        java=java,
        system_packages=listed(f"{PACKAGES}.extra"),
        system_capabilities=listed(f"{CAPABILITIES}.extra"),
    )
    packages, capabilities = listed(PACKAGES), listed(CAPABILITIES)
    if not (packages or capabilities):
        return environment
    framework = framework or built_in_framework(java or DEFAULT_JAVA)
    system = _replacing_defaults(framework, packages, capabilities, java or DEFAULT_JAVA)
    return environment._replace(system=system, origin=CONFIGURED)


def _replacing_defaults(
    framework: Bundle, packages: tuple[Capability, ...], capabilities: tuple[Capability, ...], java: int
) -> Bundle:
    """Each list replaces what the framework would derive from Java. In Felix it replaces the framework's own too."""
    from_java = on_java(framework, java).capabilities[len(framework.capabilities) :]
    own = [
        each
        for each in framework.capabilities
        if framework.name == EQUINOX
        or each.namespace in (*OF_A_BUNDLE, NATIVE)
        or not (packages if each.namespace == PACKAGE else capabilities)
    ]
    configured = [_owned(each, framework.name, framework.version) for each in (*packages, *capabilities)]
    names = {each.name for each in packages}
    # Since Release 7, which is org.osgi.framework 1.9, a bundle may import java.*.
    is_r7 = any(c.name == "org.osgi.framework" and c.version >= Version(1, 9) for c in (*own, *packages))
    has_environment = any(each.namespace == ENVIRONMENT for each in capabilities)
    defaults = [
        each
        for each in from_java
        if each.namespace != PACKAGE or not packages or (is_r7 and each.name[:5] == "java." and each.name not in names)
        if each.namespace != ENVIRONMENT or not has_environment
    ]
    location = (packages or capabilities)[0].location._replace(line=0)
    return framework._replace(capabilities=(*own, *configured, *defaults), location=location)
