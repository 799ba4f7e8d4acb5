"""Time whole whywire processes, each beside a baseline, and say whether they meet their targets.

The baseline is tuned Equinox for resolve/..., the same command on a tenth of the bundles for growth/..., a bare Python
for help, and `whywire resolve` for the rest. rows.py has the rows, and docs/performance.md the method and the figures.
The status is 1 if a target is missed.
"""

import argparse
import compileall
import sys
from collections import Counter
from pathlib import Path

sys.path.extend(str(Path(__file__).resolve().parents[1] / folder) for folder in ("tests", "tests/support"))

from judges import Unavailable
from measuring import SCRATCH, NotMeasured, Row, measure
from rows import ROWS

ROOT = Path(__file__).resolve().parents[1]
COLUMNS = ["row", "whywire", "baseline", "resolved", "time", "target", "verdict"]


def matches(row: Row, word: str) -> bool:
    """A whole name matches no other row, though it may be a part of another's."""
    return row.name == word or (f"/{word}/" in f"/{row.name}/" and all(each.name != word for each in ROWS))


def outcome(row: Row, runs: int) -> tuple[str, list[str]]:
    """Whether it was met, missed or skipped, and its cells."""
    try:
        ours, baseline, ratio, target, misses = measure(row, runs)
    except Unavailable as reason:
        return "skipped", [""] * 5 + [f"skipped: {reason}"]
    except NotMeasured as reason:
        return "missed", [""] * 5 + [f"MISSED: {reason}"]
    counts = [str(len(each.wiring.resolved)) if each.wiring else "-" for each in (ours, baseline)]
    return "missed" if misses else "met", [
        str(ours),
        str(baseline),
        " / ".join(counts) if counts != ["-", "-"] else "",
        f"{'under ' * (not baseline.finished)}{ratio:.2f}" if ours.finished else "",
        f"{round(target, 2):g}" if target else "",
        f"MISSED: {', '.join(misses)}" if misses else "met",
    ]


def show(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", help="a row's name or a part of it, such as why/sdk, why or sdk")
    parser.add_argument("--runs", type=int, choices=range(1, 100), metavar="N", default=5, help="default: 5")
    parser.add_argument("--quick", dest="runs", action="store_const", const=1, help="one run of each")
    parser.add_argument("--list", action="store_true", help="only name the rows")
    args = parser.parse_args()
    if unknown := [word for word in args.rows if not any(matches(row, word) for row in ROWS)]:
        parser.error(f"no row is named {', '.join(unknown)}; see --list")
    chosen = [row for row in ROWS if not args.rows or any(matches(row, word) for word in args.rows)]
    if args.list:
        print(*(row.name for row in chosen), sep="\n")
        return 0
    for layer in ("facts", "rules", "engine", "reports", "api", "cli"):
        compileall.compile_dir(ROOT / layer, quiet=1)  # as an installer does
    show(COLUMNS)
    show(["---"] * len(COLUMNS))
    tally = Counter(met=0, missed=0, skipped=0)
    for row in chosen:
        verdict, cells = outcome(row, args.runs)
        tally[verdict] += 1
        show([row.name, *cells])
    print("\n" + ", ".join(f"{count} {verdict}" for verdict, count in tally.items()))
    return int(tally["missed"] > 0)


if __name__ == "__main__":
    with SCRATCH:
        sys.exit(main())
