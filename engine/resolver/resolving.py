"""The best legal wiring of a problem."""

from .. import rulebook
from ..clock import progress
from ..datalog.evaluation import evaluate
from .problem import Problem, Violation, Wiring
from .search import Search


def best_wiring(problem: Problem) -> Wiring | None:
    """None only if what is pinned or wanted cannot hold."""
    wiring = _with_favourites(problem) or Search(problem, "forbid", "rank").find()
    if wiring and problem.engine == "pydatalog":
        progress("checking the wiring in pyDatalog")
        if found := violations(problem, wiring):
            raise AssertionError(f"pyDatalog rejects the wiring that the search chose: {sorted(found)[:5]}")
    return wiring


def violations(problem: Problem, wiring: Wiring) -> set[Violation]:
    program = rulebook.narrowed(problem.program(), "check")
    found = evaluate(program, problem.relations(wiring), ["violation"], problem.engine)["violation"]
    return {(str(kind), str(bundle), str(subject)) for kind, bundle, subject in found}


def _with_favourites(problem: Problem) -> Wiring | None:
    """A far smaller search, in which the newest version of each singleton is the only one."""
    singletons = [bundle.name for bundle in problem.facts.bundles.values() if bundle.singleton]
    constrained = problem.pinned.resolved or any(problem.given.get(name) for name in ("on_demand", "excused", "wanted"))
    if constrained or len(singletons) == len(set(singletons)):
        return None
    search = Search(problem, "forbid", "rank", guards=["favourites"])
    resolved = search.literals("resolved")
    return search.find([resolved[favourite] for favourite in search.rows("favourite")])
