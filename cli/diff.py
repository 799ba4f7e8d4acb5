"""whywire diff OLD NEW, or whywire diff PATH with a change"""

import argparse

from ..facts.errors import WhywireError
from ..facts.io.exclusions import held_by
from ..facts.io.files import each_path
from ..reports.diff.difference import SAME_SIDES
from ..reports.result import unchecked_in
from . import options
from .console import FINDING, FINE, Console

_WITH_A_CHANGE = ("java", "platform", "target")
_OF_BOTH_SIDES = ("java", "platform", "system", "system_packages", "system_capabilities", "effective")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a folder, archive, index or pattern: the bundles as they were")
    parser.add_argument(
        "new",
        nargs="?",
        metavar="NEW",
        help="the same, as they are to be. With --clean it is started clean; default: OLD",
    )
    options.add_format(parser, "markdown")
    parser.add_argument("--classes", action="store_true", help="also find the references that stop linking")
    group = parser.add_argument_group("what the new side has instead")
    options.add_changes(group)
    group.add_argument("--to-java", type=int, metavar="N", help="this Java")
    group.add_argument("--to-platform", metavar="OS-ARCH", help="this operating system and processor")
    group.add_argument("--to-target", action="append", metavar="PATH", help="this target")
    options.add_common(parser)


def run(args: argparse.Namespace, console: Console) -> int:
    others = {name: value for name in _WITH_A_CHANGE if (value := vars(args)[f"to_{name}"]) is not None}
    if args.new is None and not (args.clean or others or options.is_supposing(args)):
        raise WhywireError(
            "give NEW as well as OLD, or a change: --with, --without, --replace, --to-java, --to-platform or "
            "--to-target, or --clean to compare a saved state with a clean start"
        )
    if args.old == "-" and args.new is None and (args.clean or others):
        raise WhywireError("standard input can be read only once, and this reads the bundles twice; name a file")
    if args.to_target:  # where a checkout holds both targets, neither is among the bundles of either side
        settings = options.loading(args)
        both = held_by([args.old, args.new], [*each_path(settings.target), *args.to_target])
        args.exclude = [*each_path(settings.exclude), *both]
    old = new = options.repository(argparse.Namespace(**vars(args) | {"clean": False}), console, [args.old])
    if args.new is not None or args.clean or others:
        paths = [args.old if args.new is None else args.new]
        new = options.repository(argparse.Namespace(**vars(args) | others), console, paths)
    difference = old.diff(options.supposed(new, args, console), classes=args.classes)
    given = [name for name in _OF_BOTH_SIDES if vars(args)[name]]
    if given and not others and any(each.kind == SAME_SIDES for each in unchecked_in(difference)):
        option = "--" + given[0].replace("_", "-")
        remedy = f"write each with `whywire facts PATH {option} ... -o FOLDER`, and give those folders as OLD and NEW"
        remedy = f"give the new one with --to-{given[0]}" if given[0] in _WITH_A_CHANGE else remedy
        raise WhywireError(
            f"the two sides are the same, since {option} applies to both. To compare two environments, {remedy}"
        )
    if args.format == "markdown":
        console.show_as(difference, difference.to_markdown())
    else:
        console.show(difference, args.format)
    return FINE if difference.ok else FINDING
