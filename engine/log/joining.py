"""Completes a message with what other messages in the same log say."""

from collections.abc import Iterator, Sequence

from ...facts.log.model import Failure, Link, LoggedCause, Resource, identity
from ...facts.model import BUNDLE, HOST

_MOST_FOLLOWED = 50


def joined(failures: Sequence[Failure]) -> list[Failure]:
    """With names for the bundles that old Felix gives by id, and the causes behind a required bundle that fails too."""
    names: dict[str, set[str]] = {}
    for each in failures:
        if each.resource.name and each.resource.number:
            names.setdefault(each.resource.number, set()).add(each.resource.name)

    def named(resource: Resource) -> Resource:
        known = names.get(resource.number, set())  # after a clean start an id may stand for another bundle
        return resource._replace(name=min(known)) if len(known) == 1 and not resource.name else resource

    def with_names(cause: LoggedCause) -> LoggedCause:
        path = tuple(link._replace(resource=named(link.resource)) for link in cause.path)
        return cause._replace(resource=named(cause.resource), path=path)

    failures = [f._replace(resource=named(f.resource), causes=tuple(map(with_names, f.causes))) for f in failures]
    by_name = {each.resource.name: each for each in failures if each.causes[0].kind != "unexplained"}
    return [each._replace(causes=tuple(_innermost(each, by_name)) or each.causes) for each in failures]


def _innermost(start: Failure, by_name: dict[str, Failure]) -> Iterator[LoggedCause]:
    waiting, followed, seen = list(start.causes), {start.resource.name}, set()
    for cause in waiting:
        provider = _failed_provider(cause, by_name)
        if provider and provider.resource.name in followed:
            continue
        if provider and len(waiting) < _MOST_FOLLOWED:
            followed.add(provider.resource.name)
            lead = (*cause.path, Link(cause.resource, cause.requirement))
            waiting += [inner._replace(path=lead + inner.path) for inner in provider.causes[:_MOST_FOLLOWED]]
        elif identity(cause) not in seen:
            seen.add(identity(cause))
            yield cause


def _failed_provider(cause: LoggedCause, by_name: dict[str, Failure]) -> Failure | None:
    required = cause.requirement
    if not (required and cause.provider_may_exist and required.namespace in (BUNDLE, HOST)):
        return None
    provider = by_name.get(required.name)
    version = provider.resource.version if provider else None
    return provider if version is not None and required.range.includes(version) else None
