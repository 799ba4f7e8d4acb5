"""Why can't this OSGi bundle resolve? Start with `whywire.load(paths)`."""

TYPE_CHECKING = False  # `typing` itself is too slow to import for `whywire --help`
if TYPE_CHECKING:
    from .batch.each import report_each
    from .facts.errors import InputError, OutOfTime, WhywireError
    from .kernel import Kernel
    from .log import explain_log
    from .opening import load
    from .repository import Repository
    from .selection import select

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Kernel",
    "OutOfTime",
    "Repository",
    "WhywireError",
    "explain_log",
    "load",
    "report_each",
    "select",
]

_HOMES = {
    "InputError": ".facts.errors",
    "Kernel": ".kernel",
    "OutOfTime": ".facts.errors",
    "Repository": ".repository",
    "WhywireError": ".facts.errors",
    "explain_log": ".log",
    "load": ".opening",
    "report_each": ".batch.each",
    "select": ".selection",
}


def __getattr__(name: str) -> object:
    """Import a name's module when it is first used, so that each command loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
