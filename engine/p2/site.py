"""Which units of a site can be installed alone. rules/p2/site.dl says what one search for them all shows.

That search settles most units, and the next is about those that it left out. A unit that the rules doubt is planned
alone, and so is one that no search takes.
"""

from collections import ChainMap
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any

from ...facts.environment.platforms import excludes_platform
from ...facts.options import LoadOptions
from ...facts.p2.model import Question
from ...facts.p2.relations import conflict_relations, patches_among
from ...facts.p2.slicing import RULES, alone, request_for
from ...facts.relations import BundleFacts, declarer
from ...facts.selection.model import APPLICATION, is_greedy
from .. import rulebook
from ..batch.outcomes import Outcome
from ..batch.ranking import LEADING, Ranked, Ranking
from ..batch.root_causes import RootCause, root_causes
from ..clock import progress
from ..datalog.bottom_up import Tables
from ..datalog.graph import reachable
from ..datalog.lazy import LazyRelations
from ..diagnosis.missing import Doom
from ..diagnosis.model import Cause, Chain, Diagnosis
from ..environment.platforms import OtherPlatform
from ..query.knowledge import Knowledge
from ..resolution.budget import UNLIMITED
from ..resolution.doomed import viable_bundles
from ..resolution.outcome import Found
from ..resolution.problem import Problem, Wire, Wiring, column
from ..resolution.wanted import unranked
from ..selection.pool import Pool
from .conflicts import explained
from .patches import ADDED, attempt

_CHECKS = ("p2/audit",)


class Site:
    """`problem` has every unit."""

    def __init__(self, question: Question, problem: Problem, options: LoadOptions) -> None:
        self._question, self._problem, self._options = question, problem, options
        self._facts = facts = problem.facts
        mandatory = {key: each for key, each in facts.requirements.items() if not (each.optional or each.deferred)}
        self._not_greedy = [key for key, each in mandatory.items() if not is_greedy(each)]
        conflicts = conflict_relations(facts.bundles.values())
        kept = [
            *(key for key, each in mandatory.items() if is_greedy(each)),
            *(str(k) for (k,) in conflicts["max_zero"]),
        ]
        self._relaxed = problem._replace(facts=facts.keeping(kept)).supposing(**conflicts)
        self._alone: dict[str, Diagnosis | None] = {}

    @cached_property
    def wiring(self) -> Wiring:
        """The units that can be installed alone, each wired as in one plan. They need not fit together."""
        resolved, wires, doubtful = self._shared(self._relaxed, self._facts.bundles)
        resolved -= self._patched
        for done, key in enumerate(apart := sorted(doubtful | self._patched)):
            progress("planning units alone", done, len(apart))
            if not self._failure_alone(key):
                resolved.add(key)
        return Wiring(frozenset(resolved), frozenset(w for w in wires if w[0] in resolved and w[2] in resolved))

    @cached_property
    def diagnoses(self) -> dict[str, Diagnosis]:
        failing = [key for key in self._facts.bundles if key not in self.wiring.resolved]
        doomed = Doom(self._relaxed.of_the_unresolved(self.wiring), self._facts).all_causes if failing else {}
        return {
            key: Diagnosis(self._problem, key, tuple(doomed[key]), first_only=True)
            if key in doomed and key not in self._patched
            else self.diagnosis(key)
            for key in failing
        }

    def diagnosis(self, key: str) -> Diagnosis:
        """Every cause, in the terms of the whole site."""
        return (key != self._facts.system and self._failure_alone(key)) or Diagnosis(self._problem, key)

    def _failure_alone(self, key: str) -> Diagnosis | None:
        if key not in self._alone:
            pool, found = attempt(request_for(alone(self._question, key)), self._options)
            self._alone[key] = None if isinstance(found, Found) else self._failure(key, pool)
        return self._alone[key]

    def _failure(self, key: str, pool: Pool) -> Diagnosis:
        progress("explaining")
        failure = explained(pool)
        found = failure.diagnosis
        causes = tuple(self._without_root(found.problem.facts, cause) for cause in found.causes)
        return Diagnosis(
            self._problem,
            key,
            causes,
            out_of_time=found.out_of_time,
            first_only=found.first_only or failure.repeats is not None,
        )

    def knowledge(self, plain: Knowledge) -> Knowledge:
        """Only the checks that mean something for units which are not installed together."""
        lazy = LazyRelations(viable_on=lambda: [(key, "another platform") for key in self._foreign])
        layers: list[Any] = [lazy, plain.facts]
        return plain._replace(facts=ChainMap(*layers), audits=_CHECKS)

    @cached_property
    def _causes(self) -> Tables:
        blocked_by = [(key, *cause[:3]) for key, each in self.diagnoses.items() for cause in each.causes]
        return _tables({"blocked_by": blocked_by, "excludes_platform": excludes_platform(self._facts)})

    @cached_property
    def _foreign(self) -> list[str]:
        return sorted(key for (key,) in self._causes["for_another_platform"])

    def ranking(self) -> Ranking:
        counted = self._causes["cause_here"]
        causes = {key: [c for c in each.causes if (key, *c[:3]) in counted] for key, each in self.diagnoses.items()}
        here = {key: self.diagnoses[key]._replace(causes=tuple(found)) for key, found in causes.items() if found}
        roots = sorted(root_causes(self._facts, here), key=lambda root: -len(root.blocked))
        gains = self._gains([roots[:LEADING], *([root] for root in roots)])
        elsewhere = [OtherPlatform(key, self.diagnoses[key].causes[0].bundle == key, None) for key in self._foreign]
        return Ranking(tuple(map(Ranked, roots, gains[1:])), gains[0], tuple(elsewhere))

    def _gains(self, suppositions: list[list[RootCause]]) -> list[Outcome]:
        """The units whose causes would all be gone. One search shows for all that no conflict lies behind those."""
        supposes = [(n, *cause[:3]) for n, roots in enumerate(suppositions) for root in roots for cause in root.causes]
        freed: list[list[str]] = [[] for _ in suppositions]
        for number, key in sorted(self._causes.varied(self._causes.program, {"supposes": supposes})["freed"]):
            freed[number].append(key)
        missing = {c.subject for each in self.diagnoses.values() for c in each.causes if c.kind == "missing"}
        asked = {key for keys in freed for key in keys if self.diagnoses[key].first_only}
        supplied = self._relaxed.supposing(waived=column(missing))
        proved = self._shared(supplied, asked)[0] if asked else set()
        return [Outcome(tuple(key for key in keys if key in proved), (), proved.issuperset(keys)) for keys in freed]

    def _shared(self, problem: Problem, asked: Collection[str]) -> tuple[set[str], list[Wire], set[str]]:
        """Those that are proved installable, their wires, and those of which only a plan of their own can tell."""
        viable = viable_bundles(problem)
        left = [key for key in self._facts.bundles if key in viable and key in asked]

        def providers(key: str) -> Iterator[str]:
            binding = (name for name, each in self._facts.requirements_of(key) if not each.deferred)
            return (p for name in binding for p in map(declarer, problem.facts.matches.get(name, ())) if p in viable)

        proved: set[str] = set()
        doubtful: set[str] = set()
        wires: list[Wire] = []
        while left:
            progress("planning the units together", len(asked) - len(left), len(asked))
            part = reachable(left, providers)
            facts = problem.facts.only(part)
            posed = problem._replace(facts=facts.keeping(facts.matches), topics=(RULES,))
            found = unranked(posed.supposing(on_demand=column(set(part).difference(left))), UNLIMITED)
            if not isinstance(found, Found) or not (gained := found.value.resolved.intersection(left)):
                break
            wiring = found.value
            unsure = gained & self._lacking(wiring)
            proved, doubtful = proved | (gained - unsure), doubtful | unsure
            wires += [wire for wire in wiring.wires if wire[0] in gained]
            left = [key for key in left if key not in gained]
        return proved, wires, doubtful.union(left)

    def _lacking(self, wiring: Wiring) -> set[str]:
        shared, _ = self._facts.keeping(self._not_greedy).sharing(frozenset())
        return {
            key for (key,) in _tables({"resolved": column(wiring.resolved), "wire": wiring.wires}, shared)["lacking"]
        }

    @cached_property
    def _patched(self) -> set[str]:
        if not (patches := patches_among(self._facts)):
            return set()
        greedy = (key for key, each in self._facts.requirements.items() if is_greedy(each) and not each.deferred)
        shared, _ = self._facts.keeping(greedy).sharing(frozenset())
        given = {"patch": column(patches), "greedy": column(shared.requirements)}
        return {key for (key,) in _tables(given, shared)["may_have_patch"]}

    def _without_root(self, facts: BundleFacts, cause: Cause) -> Cause:
        """A requirement that a patch has added to a unit is, in the whole site, only the patch's."""

        def known(key: str) -> str:
            if key not in facts.requirements or key in self._facts.requirements:
                return key
            return facts.requirements[key].directives.get(ADDED, "")

        def steps(chain: Chain) -> Chain:
            return tuple(s._replace(requirement=known(s.requirement)) for s in chain if s.bundle != APPLICATION)

        sides = tuple(map(steps, cause.sides))
        return cause._replace(subject=known(cause.subject), path=steps(cause.path), sides=sides, requirements=())


def _tables(*facts: Any) -> Tables:
    return Tables(rulebook.topics("facts.dl", "p2/site.dl"), ChainMap(*facts))
