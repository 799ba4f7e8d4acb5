"""p2's planner, on local metadata."""

from .java import Judge

_P2 = ["core", "director", "engine", "metadata", "metadata-repository", "repository"]
_EQUINOX = ["common", "registry", "preferences", "security", *(f"p2-{name}" for name in _P2)]
_OTHERS = ["eclipse-osgi", "eclipse-core-jobs", "org.sat4j.core", "org.sat4j.pb", "xz"]
JUDGE = Judge("P2.java", jars=[*_OTHERS, *(f"equinox-{name}" for name in _EQUINOX)])


def question(file, roots, only=()):
    """Units are written ID/VERSION. With `only`, p2 sees no others, and so says whether that selection is enough."""
    return "|".join([str(file), ",".join(roots), ",".join(only)])


def plans(questions):
    """For each, the set of units that p2 would install, or None."""
    rows = [line.split("\t") for line in JUDGE.run(*questions).splitlines() if line.startswith(("true", "false"))]
    assert len(rows) == len(questions)
    return [set(units) if verdict == "true" else None for verdict, *units in rows]


def versions(questions):
    """For ("compare", A, B) the sign, and for ("includes", RANGE, A) 1 or 0. None where p2 rejects either."""
    judge = Judge("P2Versions.java", jars=["eclipse-osgi", "equinox-common", "equinox-p2-metadata"])
    lines = judge.run(stdin="".join("\t".join(each) + "\n" for each in questions)).split()
    return [None if line == "rejected" else int(line) for line in lines]
