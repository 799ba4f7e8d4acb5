"""The options that commands share, so that each has one name and one meaning."""

import argparse
from collections.abc import Sequence
from typing import Any

from ..engine.datalog.evaluation import ENGINES
from ..facts.errors import WhywireError
from ..facts.options import LoadOptions
from ..facts.stored.settings import OF_THE_TARGET, find_settings, read_settings
from ..knowledge_base import KnowledgeBase
from ..opening import open_repository
from ..reports.english import listed
from ..reports.environment.assumed import assumed_line
from ..repository import Repository, bundles_named, inventory_of
from ..rules import MODELS
from .console import Console


def add_bundle(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", metavar="BUNDLE", help="name@version, or a name for its highest version")


def add_paths(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="jars, folders, indexes, or an installation")


def add_paths_or_state(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="PATH", help="jars, folders, indexes, or an installation")
    parser.add_argument("--state", metavar="FILE", help="in place of paths, the kernel that deploy --state kept")


def add_configurations(parser: argparse.ArgumentParser) -> None:
    text = "for components: .properties, .cfg, .config or Configurator .json files, or a folder of them"
    parser.add_argument("--configurations", action="append", metavar="PATH", help=text)


def add_format(parser: argparse.ArgumentParser, *further: str) -> None:
    parser.add_argument("--format", choices=["table", "json", "csv", *further], default="table", help="default: table")


def add_common(parser: argparse.ArgumentParser, repo: bool = True, verdict: bool = True) -> None:
    """The kernel's commands have their own --repo, and no --exact."""
    group = parser.add_argument_group("environment")
    group.add_argument("--system", metavar="FILE", help="use this system bundle, exactly")
    group.add_argument("--java", type=int, metavar="N", help="the Java to resolve against: 8 or later; default: 17")
    group.add_argument("--platform", metavar="OS-ARCH", help="such as macos-aarch64; default: linux-x86_64")
    for option, metavar, text in [
        ("--system-packages", "PACKAGE,...", "the system bundle also exports these, written as in Export-Package"),
        ("--system-capabilities", "CLAUSE,...", "it also provides these, written as in Provide-Capability"),
        ("--effective", "NAME,...", "also enforce requirements with this effective directive, such as active"),
    ]:
        group.add_argument(option, action="append", metavar=metavar, help=text)
    if repo:
        text = "the platform that they run on, which is not judged: bundles, an installation, a site or a .target file"
        group.add_argument("--target", action="append", metavar="PATH", help=text)
        group.add_argument(
            "--exclude", action="append", metavar="GLOB", help="do not read the paths that end like this"
        )
        group.add_argument("--repo", action="append", metavar="PATH", help="bundles that are available, not installed")
        group.add_argument(
            "-D", dest="define", action=_Define, metavar="NAME=VALUE", help="set a property, or map a site"
        )
    group = parser.add_argument_group("common options")
    group.add_argument("--model", choices=MODELS, help="the meaning of uses; default: osgi")
    group.add_argument("--engine", choices=ENGINES, default="auto", help="what evaluates the rules; default: auto")
    group.add_argument("--timeout", type=_seconds, metavar="SECONDS", help="give up after this long, with status 3")
    if repo:
        group.add_argument("--clean", action="store_true", help="ask what a clean start gives, without the saved wires")
        group.add_argument("--exact", action="store_true", help="prove the wiring best, however long that takes")
    group.add_argument("--strict", action="store_true", help="make every file that is left out an error")
    if verdict:
        group.add_argument("--require-complete", action="store_true", help="give status 1 if anything was not checked")
    group.add_argument("--verbose", action="store_true", help="list every warning, and not only their count")


class _Define(argparse.Action):
    def __call__(self, _: argparse.ArgumentParser, args: argparse.Namespace, text: Any, option: Any = None) -> None:
        name, equals, value = text.partition("=")
        if not (name and equals):
            raise argparse.ArgumentError(self, f'"{text}" is not NAME=VALUE')
        args.define = {**(args.define or {}), name: value}


def add_hints(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hints", action="append", metavar="FILE", help="add your hints for well-known requirements")


def add_what_if(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what if")
    add_changes(group)
    group.add_argument("--pinned", metavar="WIRING", help="extend this wiring, and change no wire in it")


def add_changes(group: "argparse._ActionsContainer") -> None:
    group.add_argument("--with", dest="added", action="append", default=[], metavar="PATH", help="add these bundles")
    group.add_argument("--without", action="append", default=[], metavar="BUNDLE", help="take this bundle out")
    text = "add these bundles, and take out the other versions of their names"
    group.add_argument("--replace", action="append", default=[], metavar="PATH", help=text)


def is_supposing(args: argparse.Namespace) -> bool:
    return bool(args.added or args.without or args.replace or vars(args).get("pinned"))


def whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number')
    return int(text)


def _seconds(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'"{text}" is not a number of seconds')


def loading(args: argparse.Namespace) -> LoadOptions:
    """Every command takes the target from the settings, so that `why` explains what `audit` found."""
    given = vars(args)
    if "target" not in given:
        return LoadOptions.among(given)
    settings = read_settings(given["config"]) if given.get("config") else find_settings(mentioning=OF_THE_TARGET)
    defaults = {name: getattr(settings, name) for name in OF_THE_TARGET if given[name] is None}
    return LoadOptions.among(given | defaults | {"define": {**(settings.define or {}), **(args.define or {})} or None})


def repository(args: argparse.Namespace, console: Console, paths: Sequence[str] | None = None) -> Repository:
    """What the paths and the common options describe, with its warnings shown."""
    console.verbose = args.verbose
    configurations, judging = vars(args).get("configurations"), vars(args).get("judging", False)
    loaded = open_repository(args.paths if paths is None else paths, loading(args), configurations, judging)
    console.hold(inventory_of(loaded).notices)
    inventory_of(loaded).available.on_read = console.hold
    console.assumed[assumed_line(inventory_of(loaded).system_bundle)] = None
    return loaded


def supposed_repository(args: argparse.Namespace, console: Console) -> Repository:
    """The same, after the what-if options."""
    loaded = repository(args, console)
    if is_supposing(args):
        console.assumed.clear()
    return supposed(loaded, args, console)


def supposed(loaded: Repository, args: argparse.Namespace, console: Console) -> Repository:
    if not is_supposing(args):
        return loaded
    pinned = vars(args).get("pinned")
    changed = loaded.what_if(add=args.added, remove=args.without, pinned=pinned, replace=args.replace)
    console.hold(inventory_of(changed).notices[len(inventory_of(loaded).notices) :])
    console.assumed[assumed_line(inventory_of(changed).system_bundle)] = None
    return changed


def repository_or_kernel(args: argparse.Namespace, console: Console) -> KnowledgeBase:
    """What the paths describe, or the kernel of --state."""
    if args.state:
        from .stored_kernel import stored_kernel

        _refuse_beside_a_state(args)
        return stored_kernel(args, console)
    if not args.paths:
        raise WhywireError("give the paths of the bundles, or a kernel's --state")
    return supposed_repository(args, console)


def _refuse_beside_a_state(args: argparse.Namespace) -> None:
    if vars(args).get("configurations"):
        raise WhywireError("--configurations goes with PATH; for a kernel, deploy them")
    if args.target or args.exclude:
        raise WhywireError("--target and --exclude go with PATH, and not with a kernel's --state")
    if args.paths or is_supposing(args):
        raise WhywireError(
            "--state holds its own bundles, so it takes no PATH, --with, --without, --replace or --pinned"
        )
    if args.repo:
        raise WhywireError("--repo goes with PATH; for a kernel, give it to whywire deploy")


def bundle(args: argparse.Namespace, console: Console, among: Repository) -> str:
    console.asked = args.bundle.partition("@")[0]
    chosen, *others = bundles_named(among, args.bundle)
    if others:
        console.say(f"note: answering for {chosen}; there is also {listed(others)}")
    return chosen
