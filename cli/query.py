"""whywire query [GOAL] PATH..."""

import argparse
import os
import re
import sys

from ..engine.clock import time_limit
from ..engine.datalog.parser import parse_goal
from ..engine.query.answers import ask
from ..engine.query.user_rules import parse_all
from ..facts.errors import WhywireError
from ..facts.stored.rule_files import read_rule_files
from ..knowledge_base import knowledge_in
from . import options
from .answers import show_answers
from .console import FINDING, FINE, Console
from .user_facts import add_facts, user_tables

_EXAMPLE = "'bundle(B, Name, Version) & ~resolved(B)'"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "whywire query [GOAL] PATH... [options]"
    parser.epilog = f"A GOAL is such as {_EXAMPLE}. With none there is a prompt, where :predicates lists what to ask."
    options.add_paths_or_state(parser)
    options.add_format(parser)
    parser.add_argument(
        "--rules", action="append", default=[], metavar="FILE", help="add your rules, or a folder of them"
    )
    add_facts(parser)
    parser.add_argument("--explain", action="store_true", help="prove each answer, or say why there is none")
    options.add_configurations(parser)
    options.add_what_if(parser)
    options.add_common(parser)


def minds_its_own_time(args: argparse.Namespace) -> bool:
    return not (args.paths and _is_goal(args.paths[0]))


def run(args: argparse.Namespace, console: Console) -> int:
    goal = args.paths.pop(0) if args.paths and _is_goal(args.paths[0]) else None
    if goal is not None:
        parse_goal(goal)  # report a typo before the bundles are read
    elif not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise WhywireError(f"give a goal before the paths, such as {_EXAMPLE}; the prompt needs a terminal")
    if not args.paths and not args.state:
        raise WhywireError("give the paths of the bundles after the goal")
    rules = parse_all(read_rule_files(args.rules))
    with time_limit(args.timeout):
        tables = user_tables(args)
        knowledge = knowledge_in(options.repository_or_kernel(args, console), tables)
    assumed, console.assumed = "\n".join(console.assumed), {}  # not among the rows, which scripts read
    if goal is None:
        console.say(assumed)
        from .prompt import converse

        converse(knowledge, rules, args, console)
        return FINE
    ok = show_answers(ask(knowledge, goal, rules), args.explain, args.format, console)
    if args.format == "table":
        console.say(assumed)
    return FINE if ok else FINDING


def _is_goal(argument: str) -> bool:
    """A path may hold brackets too, but does not end with one unless it exists."""
    if os.path.lexists(argument):
        return False
    is_path_like = os.sep in argument.partition("(")[0] and not argument.rstrip().endswith(")")
    return ("(" in argument and not is_path_like) or bool(re.match(r"\s*[a-z]\w*\[.*\]\s*[=!<>]", argument))
