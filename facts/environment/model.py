"""What is known of the framework that the bundles run in."""

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import InputError, WhywireError
from ..identity import OF_A_BUNDLE
from ..location import Location
from ..manifests.manifest import bundle_from_headers
from ..model import PACKAGE, SYSTEM_ALIAS, Bundle, Capability, Header
from ..notices import Notify
from ..options import LoadOptions
from .platforms import check_platform
from .profile import check_release

# Where a system bundle came from, if not from among the installed bundles.
GIVEN = "given"  # the user named it
STORED = "stored"  # it was saved with the inputs, with all that it provided
CONFIGURED = "configured"  # an installation's launching properties list what it provides on its Java

PACKAGES_OPTION, CAPABILITIES_OPTION = Location("<--system-packages>"), Location("<--system-capabilities>")


class Environment(NamedTuple):
    """A part that is empty has not been said. `system_bundle` in system.py applies the defaults."""

    system: Bundle | None = None  # as it was read
    origin: str = ""
    java: int | None = None
    platform: str | None = None
    system_packages: tuple[Capability, ...] = ()  # as org.osgi.framework.system.packages.extra
    system_capabilities: tuple[Capability, ...] = ()  # as org.osgi.framework.system.capabilities.extra
    effective: tuple[str, ...] = ()  # the effective directives that count, besides resolve
    guessed_java: int | None = None  # the `java` of a reader that found nothing to go by, or only a minimum

    @property
    def has_default_java(self) -> bool:
        return self.java in (None, self.guessed_java)

    def overridden_by(self, other: "Environment") -> "Environment":
        return Environment._make(theirs or ours for ours, theirs in zip(self, other, strict=True))


def environment_in(options: LoadOptions, notify: Notify) -> Environment:
    """What the options say, apart from the system bundle. Raises WhywireError for a value that cannot be used."""
    if options.java is not None:
        check_release(options.java)
    effective = _joined(options.effective).replace(",", " ").split()
    if odd := next((name for name in effective if set(name) & set(';:="')), None):
        raise WhywireError(f'--effective takes the values of the directive, such as active, and not "{odd}"')
    return Environment(
        java=options.java,
        platform=None if options.platform is None else check_platform(options.platform),
        system_packages=extra_capabilities("Export-Package", _joined(options.system_packages), PACKAGES_OPTION, notify),
        system_capabilities=extra_capabilities(
            "Provide-Capability", _joined(options.system_capabilities), CAPABILITIES_OPTION, notify
        ),
        effective=tuple(sorted(set(effective) - {"resolve"})),
    )


def extra_capabilities(header: str, text: str, location: Location, notify: Notify) -> tuple[Capability, ...]:
    """`text` is read as this header of the system bundle: Export-Package or Provide-Capability."""
    if not text.strip():
        return ()
    values = {"Bundle-ManifestVersion": "2", "Bundle-SymbolicName": SYSTEM_ALIAS, header: text}
    headers = {name.lower(): Header(name, value, location.line) for name, value in values.items()}
    try:
        bundle = bundle_from_headers(headers, location, notify, system=True)
    except InputError as error:
        raise InputError(error.cause, location) from None
    own = [each for each in bundle.capabilities if each.namespace not in OF_A_BUNDLE]
    if header != "Export-Package" and any(each.namespace == PACKAGE for each in own):
        raise InputError("a package is no generic capability; it goes with the system packages", location)
    return tuple(each._replace(location=location) for each in own)


def _joined(values: str | Iterable[str]) -> str:
    return values if isinstance(values, str) else ",".join(filter(None, values))
