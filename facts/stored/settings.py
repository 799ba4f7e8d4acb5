"""An audit's defaults and every command's target, from whywire.toml or from [tool.whywire] in pyproject.toml."""

import os
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from ..io.decoding import read_text
from ..location import Location
from ..notices import warn

_OWN, _SHARED = "whywire.toml", "pyproject.toml"
OF_THE_TARGET = ("target", "exclude", "java", "define")


class Settings(NamedTuple):
    """Paths are relative to the working directory."""

    path: str = ""
    text: str = ""
    select: list[str] | None = None
    ignore: list[str] | None = None
    rules: list[str] | None = None
    fail_on: str | None = None
    classes: bool = False
    components: bool = False
    baseline: str | None = None
    facts: dict[str, str] | None = None
    require_complete: bool = False
    target: list[str] | None = None
    exclude: list[str] | None = None
    java: int | None = None
    define: dict[str, str] | None = None

    def location(self, key: str) -> Location:
        """The line that sets the key, which tomllib does not record."""
        table = re.search(r"(?m)^\s*\[tool\.whywire\]", self.text)
        name = "[-_]".join(map(re.escape, key.split("-")))
        setting = re.compile(rf"""(?m)^[ \t]*["']?{name}["']?[ \t]*=""")
        found = setting.search(self.text, table.end() if table else 0)
        return Location(self.path, self.text.count("\n", 0, found.start()) + 1 if found else 0)


def find_settings(mentioning: Sequence[str] = ("",)) -> Settings:
    """The nearest, from the working directory upwards. A file that mentions none of these keys is not even checked."""
    folder = os.getcwd()

    def is_relevant(path: str) -> bool:
        text = read_text(path)
        return any(key in text for key in mentioning)

    while True:
        names = {name.lower(): name for name in _listing(folder)}
        if _OWN in names:
            path = os.path.relpath(os.path.join(folder, names[_OWN]))
            return read_settings(path) if is_relevant(path) else Settings()
        if _SHARED in names:
            path = os.path.relpath(os.path.join(folder, names[_SHARED]))
            # Another project's pyproject.toml may be malformed without being an error here.
            if "whywire" in read_text(path) and is_relevant(path) and (settings := _read(path)):
                return settings
        if folder == (folder := os.path.dirname(folder)):
            return Settings()


def read_settings(path: str) -> Settings:
    if settings := _read(path):
        return settings
    raise InputError("has no table [tool.whywire]", Location(path))


def _listing(folder: str) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except OSError:  # a folder that can be entered and not listed
        return [name for name in (_OWN, _SHARED) if os.path.exists(os.path.join(folder, name))]


def _read(path: str) -> Settings | None:
    import tomllib

    text = read_text(path, warn)
    try:
        table: Any = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(f"is not TOML: {error}", Location(path, int(line[1]) if line else 0)) from None
    if "tool" in table or os.path.basename(path).lower() == _SHARED:
        tools = table.pop("tool", None)
        if not isinstance(tools, dict) or "whywire" not in tools:
            return None
        outside = table if os.path.basename(path).lower() == _OWN else {}
        if not isinstance(tools["whywire"], dict):
            raise InputError("tool.whywire must be a table", Location(path))
        table = outside | tools["whywire"]
    settings = Settings(path, text)
    for key, value in table.items():
        settings = settings._replace(**{key.replace("-", "_"): _value(settings, key, value)})
    return settings


def _value(settings: Settings, key: str, value: object) -> Any:
    def beside(path: str) -> str:
        return os.path.normpath(os.path.join(os.path.dirname(settings.path), path))

    if key in ("select", "ignore", "rules", "target", "exclude"):
        items = [value] if isinstance(value, str) else value
        if not (isinstance(items, list) and all(isinstance(item, str) for item in items)):
            raise InputError(f'{key} must be a list of text, such as ["one", "other"]', settings.location(key))
        return list(map(beside, items)) if key in ("rules", "target") else items
    if key == "java":
        if type(value) is not int:
            raise InputError("java must be a number, such as 21", settings.location(key))
        return value
    if key == "define":
        if not (isinstance(value, dict) and all(isinstance(text, str) for text in value.values())):
            raise InputError('define must be a table of text, such as { "URL" = "mirror" }', settings.location(key))
        return {name: beside(text) if "://" in name else text for name, text in value.items()}
    if key in ("classes", "components", "require-complete", "require_complete"):
        if not isinstance(value, bool):
            raise InputError(f"{key} must be true or false", settings.location(key))
        return value
    if key in ("fail-on", "fail_on", "baseline"):
        if not isinstance(value, str):
            raise InputError(f"{key} must be text, in quotes", settings.location(key))
        return beside(value) if key == "baseline" else value
    if key == "facts":
        if isinstance(value, list) and all(isinstance(item, str) for item in value):  # as the option is written
            value = dict(item.partition("=")[::2] for item in value)
        if not (isinstance(value, dict) and all(isinstance(path, str) and path for path in value.values())):
            raise InputError('facts must be a table of paths, such as { owner = "owners.csv" }', settings.location(key))
        return {name: beside(path) for name, path in value.items()}
    keys = "select, ignore, fail-on, baseline, rules, facts, classes, components, require-complete, "
    keys += "target, exclude, java and define"
    raise InputError(f'there is no setting "{key}"; there are {keys}', settings.location(key))
