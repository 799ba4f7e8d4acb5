"""Time whole whywire processes beside the Equinox reference. docs/performance.md has the method and the figures.

usage: python benchmarks/run.py [--runs N] [resolve] [commands] [growth]
"""

import argparse
import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
SDK, TANGLED, DEBIAN = (
    SHARED / "corpora" / name for name in ("eclipse-sdk.xml.gz", "eclipse-tangled.xml.gz", "debian")
)
EQUINOX, SYSTEM = SHARED / "reference" / "equinox", SHARED / "reference" / "system.MF"
WHYWIRE = Path(sys.executable).with_name("whywire")
PATIENCE = 60  # seconds, after which a run is stopped and not repeated

Command = list[str | Path]


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    resolved: int
    finished: bool


def run(command: Command) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(PATIENCE, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode > 1:
            sys.exit(f"status {process.returncode} from {' '.join(map(str, command))}")
        output.seek(0)
        # Not kept whole, since a child's peak memory starts from its parent's.
        resolved = sum('"resolved": true' in line or "\ttrue\t" in line for line in output)
        return Run(seconds, usage.ru_maxrss / 1024, resolved, process.returncode >= 0)


class Comparison(NamedTuple):
    ours: Run
    theirs: Run
    ratio: float

    def cells(self) -> list[str]:
        bound = "" if self.theirs.finished else "<"
        sides = [f"{'>' * (not r.finished)}{r.seconds:.2f} s, {r.mebibytes:.0f} MiB" for r in (self.ours, self.theirs)]
        return [*sides, f"{bound}{self.ratio:.2f}", f"{bound}{self.ours.mebibytes / self.theirs.mebibytes:.2f}"]


def compare(ours: Command, theirs: Command, runs: int) -> Comparison:
    """Run in turns, so that a change in the machine's speed falls on both."""
    pairs: list[tuple[Run, Run]] = []
    for _ in range(runs):
        last = pairs[-1] if pairs else (None, None)
        a, b = (old if old and not old.finished else run(new) for old, new in zip(last, (ours, theirs), strict=True))
        pairs.append((a, b))
    medians = (sorted(side)[len(side) // 2] for side in zip(*pairs, strict=True))
    return Comparison(*medians, statistics.median(a.seconds / b.seconds for a, b in pairs))


def inputs(path: Path) -> Command:
    return ["--system", SYSTEM, path] if path.is_dir() else [path]


def resolve(path: Path) -> Command:
    return [WHYWIRE, "resolve", "--format", "json", *inputs(path)]


def against_equinox(large: dict[str, Path], runs: int) -> Iterator[list[str]]:
    yield ["workload", "whywire", "Equinox", "time", "memory", "resolved"]
    bare = compare([WHYWIRE, "--help"], [sys.executable, "-c", "pass"], 21)
    yield [
        "--help, beside python -c pass",
        f"{bare.ours.seconds:.3f} s",
        f"{bare.theirs.seconds:.3f} s",
        f"{bare.ratio:.2f}",
        "",
        "",
    ]
    run([EQUINOX, "resolve", SYSTEM])  # its first run compiles it
    for name, path in {SDK.name: SDK, TANGLED.name: TANGLED, DEBIAN.name: DEBIAN, **large}.items():
        found = compare(resolve(path), [EQUINOX, "resolve", *inputs(path)[-2:]], runs)
        theirs = found.theirs.resolved if found.theirs.finished else "no answer"
        yield [name, *found.cells(), f"{found.ours.resolved} / {theirs}"]


def commands(path: Path, bundle: str, folder: Path) -> dict[str, Command]:
    found: dict[str, Command] = {
        "why": ["why", bundle, *inputs(path)],
        "query": ["query", "depends_on_all(B, A)", "--format", "csv", *inputs(path)],
        "audit": ["audit", *inputs(path)],
        "report": ["report", "-o", folder / "report", *inputs(path)],
    }
    if path.is_file():
        found["deploy"] = ["deploy", bundle, "--no-optional", "--repo", path]
    return {name: [WHYWIRE, *command] for name, command in found.items()}


def against_resolve(folder: Path, runs: int) -> Iterator[list[str]]:
    yield ["command", "on", "the command", "resolve", "time", "memory"]
    for path in (SDK, TANGLED, DEBIAN, folder / "sdk-less-one.xml.gz"):
        bundle = "org.eclipse.core.runtime" if path == DEBIAN else "org.eclipse.jdt.core"
        for name, command in commands(path, bundle, folder).items():
            yield [name, path.name, *compare(command, resolve(path), runs).cells()]


def growth(ten: Path, folder: Path, runs: int) -> Iterator[list[str]]:
    yield ["command", "larger", "smaller", "time", "memory"]
    small, large = commands(SDK, "org.eclipse.jdt.core", folder), commands(ten, "c0.org.eclipse.jdt.core", folder)
    yield ["resolve, 10 copies and 1", *compare(resolve(ten), resolve(SDK), runs).cells()]
    for name in small:
        yield [f"{name}, 10 copies and 1", *compare(large[name], small[name], runs).cells()]
    long, short = folder / "chain", folder / "short-chain"
    yield ["resolve, chains of 5,000 and 500", *compare(resolve(long), resolve(short), runs).cells()]


def show(rows: Iterator[list[str]]) -> None:
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |" + f"\n|{' --- |' * len(row)}" * (number == 0), flush=True)
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["resolve", "commands", "growth"])
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    for part in ("facts", "rules", "engine", "reports", "whywire"):
        compileall.compile_dir(ROOT / part, quiet=1)  # as an installer does
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # In a process of their own, to keep this one small.
        subprocess.run([sys.executable, Path(__file__).with_name("workloads.py"), SDK, folder], check=True)
        large = {
            "ten copies": folder / "ten.xml.gz",
            "three releases": folder
            / "small-archive.xml.gz",  # which Equinox finishes, so that the counts can be compared
            "five releases": folder / "archive.xml.gz",
            "chain": folder / "chain",
        }
        if "resolve" in args.parts:
            show(against_equinox(large, args.runs))
        if "commands" in args.parts:
            show(against_resolve(folder, args.runs))
        if "growth" in args.parts:
            show(growth(large["ten copies"], folder, args.runs))


if __name__ == "__main__":
    main()
