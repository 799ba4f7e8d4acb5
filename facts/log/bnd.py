"""bnd's "Resolution failed": a summary, the chain from the run requirements, and then other bundles that it tried."""

from collections.abc import Iterator, Sequence

from . import terms
from .felix import uses_cause
from .model import Failure, Link, LoggedCause, Resource, failure
from .phrases import Phrase, Token
from .terms import FILTER, NAME, VERSION

_SUMMARY = ("bnd-summary", "bnd-because")
_TREE = ("bnd-head", "bnd-resource", "bnd-nested", "bnd-requirement", "bnd-optional")
_RESOURCE = rf"\[(?P<who><<INITIAL>>|{NAME}\s++version={VERSION})\]"

PHRASES = [
    Phrase("bnd-head", r"Capabilities satisfying the following requirements could not be found", _SUMMARY),
    Phrase("bnd-optional", r"The following requirements are optional:", _TREE),
    Phrase("bnd-resource", rf"{_RESOURCE}(?= [^\n\v]{{0,200}}?[⇒?]\s)", _TREE),
    *(
        phrase
        for arrow in ("⇒", r"\?")  # a console that lacks the arrow prints a question mark
        for phrase in (
            Phrase("bnd-nested", rf"{arrow} {_RESOURCE}", _TREE),
            Phrase("bnd-requirement", rf"{arrow} (?P<namespace>{NAME}): (?P<filter>{FILTER})", _TREE),
            Phrase("bnd-summary", rf"{arrow} Bundle: (?P<who>{NAME}) cannot be resolved", _SUMMARY),
            Phrase(
                "bnd-because",
                rf"{arrow} because (?P<header>{NAME}) requirement for: (?P<name>{NAME})",
                _SUMMARY,
                reach=1000,
            ),
        )
    ),
]


def read(message: Sequence[Token]) -> Iterator[Failure]:
    causes = list(_tree(message)) or list(_summary(message))
    if message[-1].kind == "uses":  # then the requirements that are listed are those in conflict, and are not missing
        causes = [uses_cause(message[-1])]
    grouped: dict[tuple[Resource, Resource], list[LoggedCause]] = {}
    for cause in causes:
        grouped.setdefault((failure("bnd", cause).resource, cause.resource), []).append(cause)
    yield from (failure("bnd", *each) for each in grouped.values())


def _tree(message: Sequence[Token]) -> Iterator[LoggedCause]:
    who, had_chain = Resource(), False
    path: tuple[Link, ...] = ()
    for token, following in zip(message, [*message[1:], message[-1]], strict=True):
        if token.kind == "bnd-optional":
            return
        if token.kind == "bnd-resource":
            had_chain = had_chain or who != Resource()
            who, path = terms.resource(token.part("who")), ()
        elif token.kind == "bnd-requirement":
            required = terms.with_filter(token.part("namespace"), token.part("filter"))
            if following.kind == "bnd-nested":
                who, path = terms.resource(following.part("who")), (*path, Link(who, required))
            elif required:
                yield LoggedCause("missing", who, path, required, may_be_harmless=had_chain)


def _summary(message: Sequence[Token]) -> Iterator[LoggedCause]:
    who = Resource()
    for token in message:
        if token.kind == "bnd-summary":
            who = Resource(token.part("who"))
        elif token.kind == "bnd-because" and (namespace := terms.HEADER_NAMESPACES.get(token.part("header"))):
            required = terms.by_name(namespace, token.part("name"), {}, partial=True)
            yield LoggedCause("missing" if required else "unexplained", who, (), required)
