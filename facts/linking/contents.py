"""The trees of bundles, with each file as its size and what reads it."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..io.jar_directory import Files
from ..io.reopening import trees_at
from ..location import Location
from ..notices import Notify


class Contents(NamedTuple):
    root: Location
    files: Files
    location: Callable[[str], Location]


def contents_at(locations: Iterable[Location], notify: Notify) -> Iterator[tuple[Location, Contents]]:
    for location, tree in trees_at(locations, notify):
        files: Files = {path: (file.size or 0, file.whole) for path, file in tree.entries.items()}
        yield location, Contents(tree.location, files, tree.location_of)
