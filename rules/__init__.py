"""The semantics, as Datalog: one topic a file. This module only finds the files."""

import os

MODELS = ("osgi", "formal")
_FOLDER = os.path.dirname(__file__)


def names(*topics: str) -> list[str]:
    """The rule files of each topic, which is a folder or one file. Guards are not rules, and are asked for by name."""
    found = []
    for topic in topics:
        if os.path.isdir(os.path.join(_FOLDER, topic)):
            files = sorted(os.listdir(os.path.join(_FOLDER, topic)))
            found += [f"{topic}/{name}" for name in files if name.endswith(".dl") and not name.endswith(".guards.dl")]
        else:
            found.append(topic)
    return found


def text(name: str) -> str:
    with open(os.path.join(_FOLDER, name), encoding="utf-8") as file:
        return file.read()
