"""What programs may rely on, line by line. A line may be added, by running this file, but never changed or removed."""

import argparse
import contextlib
import inspect
import io
import json
import pkgutil
import re
import tempfile
from importlib import import_module
from pathlib import Path

import whywire
from whywire import reports
from whywire.cli import COMMANDS, main
from whywire.reports.result import Result

PINNED = Path(__file__).with_name("surface.txt")
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
ONLY_FOR_COMMANDS = ("Audit", "QueryResult")  # the API gives DataFrames in their place
FEATURES = '<features xmlns="http://karaf.apache.org/xmlns/features/v1.4.0"><feature name="shop"/></features>'
SITE = """<?metadataRepository version="1.1.0"?>
<repository name="shop" type="org.eclipse.equinox.internal.p2.metadata.repository.LocalMetadataRepository" version="1">
<units><unit id="shop" version="1.0.0"><provides>
<provided namespace="org.eclipse.equinox.p2.iu" name="shop" version="1.0.0"/>
</provides></unit></units></repository>
"""
BNDRUN = """
-runrequires: bnd.identity;id=shop.db
-runbundles: shop.db;version=1.3.0, shop.mail;version=1.0.0, gone;version=1.0.0
"""


def signature(function):
    found = inspect.signature(function)
    parameters = [each.replace(annotation=each.empty) for each in found.parameters.values()]
    return found.replace(parameters=parameters, return_annotation=found.empty)


def members(owner):
    for name, member in inspect.getmembers(owner):
        if not name.startswith("_") and not hasattr(Exception, name):
            yield f"python {owner.__name__}.{name}{signature(member) if inspect.isfunction(member) else ''}"


def results(base=Result):
    return [kind for child in base.__subclasses__() for kind in (child, *results(child))]


def python_api():
    for name in whywire.__all__:
        exported = getattr(whywire, name)
        yield f"python {name}{signature(exported) if inspect.isfunction(exported) or name == 'Kernel' else ''}"
        yield from members(exported) if inspect.isclass(exported) else ()
    testing = import_module("whywire.testing")
    yield from (f"python testing.{name}{signature(getattr(testing, name))}" for name in testing.__all__)
    for kind in results():
        yield from members(kind) if kind.__name__ not in ONLY_FOR_COMMANDS else ()


def flags():
    for command in COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"whywire.cli.{command}").add_arguments(parser)
        for action in parser._actions[1:]:
            for name in action.option_strings or [action.metavar or action.dest]:
                yield from (f"flag {command} {name} {choice}".strip() for choice in action.choices or [""])


def keys(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")


def json_keys(folder):
    shop, kernel = EXAMPLES / "shop", EXAMPLES / "kernel"
    (folder / "wiring.json").write_text('{"wires": [], "bundles": [{"name": "shop.api", "version": "1"}]}')
    (folder / "features.xml").write_text(FEATURES)
    (folder / "content.xml").write_text(SITE)
    (folder / "shop.bndrun").write_text(BNDRUN)
    deployment = ["rest", kernel / "shop.plan", "mail", "--repo", kernel / "repo"]
    for command in [
        ["resolve", shop],
        ["resolve", shop / "shop.db.MF", "--target", shop],
        *(["why", f"shop.{name}", shop] for name in ("web", "orders", "db")),
        ["why", "shop.api", shop, "--without", "json@1.8"],
        ["verify", folder / "wiring.json", shop],
        ["log", EXAMPLES / "shop.log", shop, "--without", "shop.mail", "--no-fixes"],
        ["wirings", "shop.db", shop],
        ["audit", shop],
        ["report", shop, "--fixes", "--formats", "json", "-o", folder / "report"],
        ["diff", EXAMPLES / "layering" / "bundles", shop],
        ["order", shop],
        *(["select", f"shop.{name}", "--repo", shop] for name in ("db", "web")),
        ["select", "feature:shop", "--repo", folder / "features.xml"],
        *(["select", f"unit:{name}", "--repo", folder / "content.xml"] for name in ("shop", "gone")),
        ["select", folder / "shop.bndrun", "--repo", shop, "--check"],
        ["components", EXAMPLES / "components"],
        ["components", EXAMPLES / "components", "--component", "checkout"],
        ["why", "shop.api", "bundle:shop.db", "--repo", shop],
        ["deploy", *deployment],
        ["services", *deployment],
    ]:
        with contextlib.redirect_stdout(io.StringIO()) as out:
            main([*map(str, command), "--format", "json"])
        found = keys(json.loads(out.getvalue()), f"json {command[0]} ")
        yield from (key for key in found if "[].why." not in key)  # which are those of why


def predicates():
    for source in (whywire.load(EXAMPLES / "shop"), whywire.Kernel()):
        for each in source._knowledge.public.values():
            yield f"predicate {type(source).__name__} {each.predicate}/{len(each.arguments)}"


def surface(folder):
    used = [*json_keys(folder), *flags(), *predicates()]
    for module in pkgutil.walk_packages(reports.__path__, "whywire.reports."):
        import_module(module.name)  # so that every kind of result is known, whichever tests ran before
    return sorted({*used, *python_api()})


def extends(new, old):
    for name in re.findall(r"(?<=, )\w+(?=[,)])", old):
        new = new.replace(f", {name}=None", f", {name}")
    added = new.removeprefix(f"{old[:-1]}, ")
    return old.endswith(")") and added != new and all("=" in each for each in added.removeprefix("*, ").split(", "))


def test_the_public_surface_is_what_was_promised(tmp_path):
    """A signature stays promised when it gains parameters, with defaults, at its end, or when one becomes optional."""
    today, promised = set(surface(tmp_path)), set(PINNED.read_text().splitlines())
    assert today - promised == set()
    assert [old for old in promised - today if not any(extends(new, old) for new in today)] == []


def test_every_command_that_writes_json_has_its_keys_promised():
    """The keys of `query` are the user's own variables."""
    lines = [line.split() for line in PINNED.read_text().splitlines()]
    writing = {words[1] for words in lines if words[2:] == ["--format", "json"]}
    assert writing - {words[1] for words in lines if words[0] == "json"} == {"query"}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        promised = PINNED.read_text().splitlines() if PINNED.exists() else []
        PINNED.write_text("\n".join(sorted({*promised, *surface(Path(scratch))})) + "\n")
