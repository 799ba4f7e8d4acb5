"""The one way in which a JSON file is read."""

import json
from typing import Any

from ..errors import InputError
from ..location import Location
from .decoding import read_text
from .files import StrPath
from .notices import Notify, ignore


def read_json(path: StrPath, what: str, notify: Notify = ignore) -> Any:
    """`what` it should be, such as "a wiring", is for the refusal."""
    try:
        return json.loads(read_text(path, notify))
    except json.JSONDecodeError as error:
        raise InputError(f"is not JSON: {error.msg}", Location(str(path), error.lineno)) from None
    except (RecursionError, ValueError):
        cause = f"is not {what}: it is nested too deeply or holds too long a number"
        raise InputError(cause, Location(str(path))) from None
