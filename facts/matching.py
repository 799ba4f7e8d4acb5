"""Which capabilities match which filters."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from .model import Capability, Requirement

_MOST_SEGMENTS = 32  # or a name of nothing but dots would take quadratic time


class Matcher:
    def __init__(self, capabilities: Mapping[str, Capability]) -> None:
        self._capabilities = capabilities
        self._by_namespace: dict[str, list[str]] = {}
        self._by_name: dict[tuple[str, str], list[str]] = {}
        self._has_typed_names: set[str] = set()
        self._found: dict[tuple[str, str | None], list[str]] = {}
        for key, capability in capabilities.items():
            namespace = capability.namespace
            self._by_namespace.setdefault(namespace, []).append(key)
            names = capability.attributes.get(namespace, [])
            for name in dict.fromkeys(names) if isinstance(names, list) else (names,):
                if isinstance(name, str):
                    self._by_name.setdefault((namespace, name), []).append(key)
                else:
                    self._has_typed_names.add(namespace)

    def namesakes(self, requirement: Requirement) -> list[str]:
        """The capabilities worth testing, in the order read: those with the required name, if the filter has one."""
        name, namespace = requirement.name, requirement.namespace
        if not name or "*" in name or namespace in self._has_typed_names:
            return self._by_namespace.get(namespace, [])
        return self.named(namespace, name)

    def named(self, namespace: str, name: str) -> list[str]:
        return self._by_name.get((namespace, name), [])

    def lookalikes(self, namespace: str, name: str) -> list[tuple[str, list[str]]]:
        """The names that differ from this in one segment, or in case and dots alone, each with its capabilities."""
        found = {
            each for similar in _similarity_keys(name) for each in self._by_similarity_key.get((namespace, similar), ())
        }
        return [(other, self._by_name[namespace, other]) for _, other in sorted(found)]

    @cached_property
    def _by_similarity_key(self) -> dict[tuple[str, object], list[tuple[int, str]]]:
        index: dict[tuple[str, object], list[tuple[int, str]]] = {}
        for position, (namespace, name) in enumerate(self._by_name):
            for similar in _similarity_keys(name):
                index.setdefault((namespace, similar), []).append((position, name))
        return index

    def matches(self, requirement: Requirement) -> list[str]:
        """Highest version first, and then in the order read. Identical filters are matched once."""
        key = requirement.namespace, requirement.directives.get("filter")
        found = self._found.get(key)
        if found is None:
            test, capabilities = requirement.filter, self._capabilities
            found = [c for c in self.namesakes(requirement) if test is None or test.matches(capabilities[c].attributes)]
            if len(found) > 1:
                found.sort(key=lambda c: capabilities[c].version, reverse=True)
            self._found[key] = found
        return found


def _similarity_keys(name: str) -> Iterator[object]:
    yield name.lower().replace(".", "")
    segments = name.split(".", _MOST_SEGMENTS)
    for index in range(len(segments)):
        yield (*segments[:index], None, *segments[index + 1 :])
