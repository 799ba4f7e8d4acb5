"""The resolution reports of Equinox 3.10 and later, from an exception or from the console's diag."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..version import version_or_none
from . import terms
from .felix import uses_cause
from .model import Chain, Failure, Link, LoggedCause, Resource
from .phrases import Phrase, Token
from .terms import HEADER, NAME, PARAMETERS

_ANY = ("module", "title", "requirement", "provider", "singleton", "equinox-uses", "uses", "hook", "no-report")
_ENTRY = "(?:Unresolved requirement:|Bundle was|Another singleton bundle|No resolution report)"

PHRASES = [
    Phrase("module", rf"Could not resolve module: (?P<name>{NAME})(?: \[(?P<number>\d{{1,18}})\])?"),
    Phrase(
        "title",
        rf"\[(?P<number>\d{{1,18}})\](?=[\x20\t]*+[\n\v] [^\n\v]{{0,200}}?{_ENTRY})",
        ("provider",),
        behind=1,
    ),
    Phrase("requirement", rf"Unresolved requirement: (?P<required>{HEADER})", _ANY),
    Phrase(
        "provider",
        rf">(?<=->) (?P<header>Export-Package|Bundle-SymbolicName|Provide-Capability): (?P<name>{NAME}){PARAMETERS}",
        ("requirement",),
    ),
    Phrase("singleton", rf"Another singleton bundle selected: (?P<rival>{NAME}{PARAMETERS})", _ANY),
    Phrase("equinox-uses", r"Bundle was not resolved because of a uses cons?traint violation", _ANY),
    Phrase("hook", r"Bundle was filtered by a resolver hook", _ANY),
    Phrase("no-report", r"No resolution report for the bundle", _ANY),
]

_LAST_NAME = re.compile(rf"(?<![\w.-])({NAME})\s*$")
_EXPORTER = re.compile(rf'bundle-symbolic-name="?({NAME})')
_BUNDLE_VERSION = re.compile(r'bundle-version(?::Version)?="?([\w.-]+)')


class _Level(NamedTuple):
    """A bundle whose entries are being listed."""

    resource: Resource
    path: Chain = ()
    indent: int = -1  # of the requirement that it would meet


def read(message: Sequence[Token]) -> Iterator[Failure]:
    start = 0
    for index, token in enumerate(message):
        # A provider that is listed already has no entries, so a title after it may start the next report of a diag.
        if index and token.kind == "title" and _provider(message[index - 1]).name not in ("", _title(token).name):
            yield from _report(message[start:index])
            start = index
    yield from _report(message[start:])


def _report(tokens: Sequence[Token]) -> Iterator[Failure]:
    named = tokens[0].kind in ("module", "title")
    levels = [_Level(_title(tokens[0]) if named else Resource())]
    root, deepest = levels[0].resource, levels[0]
    causes: list[LoggedCause] = []
    indented = len({token.indent for token in tokens if token.kind == "requirement"}) > 1
    for index, token in enumerate(tokens):
        following = tokens[index + 1] if index + 1 < len(tokens) else token
        if token.kind in ("requirement", "singleton", "equinox-uses") and indented:
            while len(levels) > 1 and token.indent <= levels[-1].indent:
                levels.pop()
        who, path, _ = levels[-1]
        if token.kind == "requirement":
            required = terms.requirement(token.part("required"))
            if following.kind == "provider":
                provider = _provider(following)
                if title := next((each for each in tokens[index + 2 : index + 3] if each.kind == "title"), None):
                    provider = _title(title)._replace(version=provider.version)
                levels.append(_Level(provider, (*path, Link(who, required)), token.indent))
                if len(levels[-1].path) > len(deepest.path) and _is_mandatory(levels[-1].path):
                    deepest = levels[-1]
            elif not terms.is_harmless(required):
                causes.append(LoggedCause("missing" if required else "unexplained", who, path, required))
        elif token.kind == "singleton":
            rival = terms.resource(token.part("rival"))
            causes.append(LoggedCause("singleton", who._replace(name=rival.name), path, rivals=(rival,)))
        elif token.kind == "equinox-uses":
            cause = uses_cause(following) if following.kind == "uses" else LoggedCause("uses", who)
            if not path and root.name in ("", cause.resource.name):
                root = cause.resource
            causes.append(cause._replace(path=path))
        elif token.kind == "hook":
            causes.append(LoggedCause("hook", who, path))
        elif token.kind == "no-report" and len(levels) > 1:
            # It has no entries, so nothing is said against it. The next entry of its requirer follows on the same line.
            deepest = levels[-1] if levels.pop() is deepest else deepest
    causes = [cause for cause in causes if _is_mandatory(cause.path)]
    if causes or (named and tokens[0].kind == "module") or deepest.path:
        yield Failure(root, tuple(causes) or (LoggedCause("unexplained", deepest.resource, deepest.path),), "equinox")


def _is_mandatory(path: Chain) -> bool:
    """Equinox lists optional requirements too, with all that is wrong with their providers."""
    return not any(terms.is_harmless(link.requirement) for link in path)


def _title(token: Token) -> Resource:
    if token.kind == "module":
        return Resource(token.part("name"), number=token.part("number"))
    name = _LAST_NAME.search("".join(token.before.rsplit(None, 1)[-1:]))
    return Resource(name[1] if name else "", number=token.part("number"))


def _provider(token: Token) -> Resource:
    exporter, version = _EXPORTER.search(token.found[0]), _BUNDLE_VERSION.search(token.found[0])
    name = token.part("name") if token.part("header") == "Bundle-SymbolicName" else exporter[1] if exporter else ""
    return Resource(name, version_or_none(version[1]) if version else None)
