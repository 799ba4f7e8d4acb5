"""whywire why BUNDLE PATH..."""

import argparse

from ..engine.diagnosis.model import NEVER, Diagnosis
from ..engine.diagnosis.so_far import hearing_of_causes
from ..reports.diagnosis.explanation import Explanation
from ..reports.diagnosis.explanation_text import explanation_text
from ..repository import Repository, inventory_of
from . import options
from .console import FINDING, FINE, OUT_OF_TIME, Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_bundle(parser)
    options.add_paths(parser)
    options.add_format(parser, "dot", "mermaid")
    parser.add_argument("--no-fixes", action="store_true", help="give the causes only")
    options.add_hints(parser)
    options.add_what_if(parser)
    options.add_common(parser)
    parser.set_defaults(judging=True)  # a malformed jar by itself is a finding, and not unusable input


def run(args: argparse.Namespace, console: Console) -> int:
    repository = options.supposed_repository(args, console)

    def begin(diagnosis: Diagnosis) -> None:
        known = diagnosis._replace(out_of_time=True)
        console.answer_so_far = lambda: _show(Explanation(known, False, ()), args, console, repository) == OUT_OF_TIME
        # That a bundle can never resolve stays true, whatever is found later.
        if args.format == "table" and diagnosis.verdict == NEVER and console.on_a_terminal and not console.begun:
            console.begin(explanation_text(diagnosis, with_fixes=False))

    with hearing_of_causes(begin):
        explanation = repository.why(options.bundle(args, console, repository), fixes=not args.no_fixes)
    return _show(explanation, args, console, repository)


def _show(explanation: Explanation, args: argparse.Namespace, console: Console, repository: Repository) -> int:
    console.assumed.clear()  # an explanation ends with that line itself
    console.answering = True
    console.focus(explanation, inventory_of(repository).bundles)
    console.show(explanation, args.format)
    if not explanation.complete:
        return OUT_OF_TIME
    return FINE if explanation.ok else FINDING
