"""Karaf's features, by rules/karaf/features.dl: those that roots reach, their prerequisites, and further roots."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, cast

from ...facts.errors import InputError, WhywireError
from ...facts.karaf.features import Entry, Feature
from ...facts.karaf.reading import Question, request_for, roots_of
from ...facts.karaf.relations import feature_relations, offers
from ...facts.karaf.resources import Reach
from ...facts.model import Notice, Requirement
from ...facts.notices import refuse_left_out, unchecked
from ...facts.options import LoadOptions
from ...facts.selection.model import APPLICATION, COMMAND_LINE, NO_ROOT, Request
from .. import rulebook
from ..datalog.bottom_up import Tables
from ..diagnosis.model import Diagnosis, Edit, Named
from ..resolution.budget import FEW
from ..resolution.outcome import Found
from ..resolution.problem import column
from ..selection.ecosystem import Change, Ecosystem, Failure
from ..selection.pool import Pool
from ..selection.selecting import Selected, verdict


class Karaf(Ecosystem):
    def __init__(self, request: Request, options: LoadOptions) -> None:
        question = cast("Question", request.question)
        self._catalogue, self._before_any = question.catalogue, question.base
        self._features = {each.key: each for each in self._catalogue.features}
        rows, self._entries = feature_relations(self._catalogue)
        self._tables = Tables(rulebook.topics("karaf"), rows)
        self._question = question._replace(base=request.inventory)  # which also has the bundles that are roots
        super().__init__(self._request(self._question), options)
        if not self.request.inventory.roots:
            raise WhywireError(NO_ROOT)
        if options.strict:
            refuse_left_out(self.request.inventory.notices)

    def select(self, request: Request) -> Selected | Pool:
        """Where there is no selection, only the sure prerequisites are known."""
        found = super().select(request)
        earlier = self._earlier_rounds(request, found.wiring.resolved if isinstance(found, Selected) else ())
        if isinstance(found, Selected) and not isinstance(earlier, Pool):
            found.assumed = earlier
        return earlier if isinstance(earlier, Pool) else found

    def explain(self, pool: Pool, fixes: bool) -> Failure:
        """A fix is tried on the last round alone, and the selection that it allows may bring further prerequisites."""
        failure = super().explain(pool, fixes and not pool.request.is_prerequisite)
        if failure.diagnosis.fixes and isinstance(self._earlier_rounds(pool.request, pool.problem.facts.bundles), Pool):
            what = "a fix may bring in a feature whose prerequisites have no selection"
            return failure._replace(unchecked=(unchecked("stages", what, "make the fix, and ask again"),))
        return failure

    def changes(self, pool: Pool, diagnosis: Diagnosis) -> Iterator[Iterable[Change]]:
        allowing, *dropping = super().changes(pool, diagnosis)
        requirements, causes = diagnosis.problem.facts.requirements, diagnosis.causes
        missing = [requirements[cause.subject] for cause in causes if cause.kind == "missing"]
        adding = islice(self._adding(missing), FEW + 1 if len(missing) == len(causes) else 0)
        yield from (allowing, adding, adding, *dropping)  # the first two that work

    def without(self, numbers: Collection[int]) -> Request:
        _, base, entries = self._question
        dropped = [self.request.inventory.roots[number] for number in numbers]
        rest = [each for each in entries if not any(root in dropped for root in roots_of(self._catalogue, [each])[0])]
        base = base._replace(roots=tuple(each for each in base.roots if each not in dropped))
        return self._request(Question(self._catalogue, base, rest))

    def _derived(self, starts: Iterable[Iterable[Feature]], **given: Any) -> Tables:
        rows = [(number, each.key) for number, features in enumerate(starts) for each in features]
        return self._tables.varied(self._tables.program, {"start": rows, **given})

    def _request(self, question: Question) -> Request:
        found = self._derived([roots_of(self._catalogue, question.entries)[1]])
        features = [self._features[key] for _, key in dict.fromkeys([*found["required"], *found["reached"]])]
        certain = {key: self._features[key] for _, key in found["certain"]}
        return request_for(question, Reach(features, certain, {key for _, key in found["may_apply"]}))

    def _earlier_rounds(
        self, request: Request, selected: Collection[str], later: frozenset[object] = frozenset()
    ) -> Pool | tuple[Notice, ...]:
        """The round that has no selection, or what the rounds assume. `later` are the roots that wait for these."""
        failing: Pool | tuple[Notice, ...] = ()
        for first in self._prerequisites(cast("Question", request.question).entries, selected):
            roots = frozenset(each.directives.get("filter") for each in first.inventory.roots)
            if roots in later:
                what = "some features are prerequisites of each other, and were resolved together"
                return (unchecked("stages", what, "break the cycle, as Karaf may refuse it"),)
            failing = self.pools.of(first)
            if isinstance(found := verdict(failing.problem), Found):
                failing = self._earlier_rounds(first, found.value.resolved, later | {roots})
                if not isinstance(failing, Pool):
                    return (*first.unchecked, *failing)
        return failing

    def _prerequisites(self, entries: list[Entry], selected: Collection[str]) -> Iterator[Request]:
        """Karaf installs them in a round of their own: alone, or else beside the roots that could be there before."""
        starts = (roots_of(self._catalogue, [each])[1] for each in entries)
        rows = sorted(self._derived(starts, selected=column(selected))["comes_first"])
        first = list({f"{each.text}/{each.version}": each for each in (self._entries[n] for _, n in rows)}.values())
        others = [each for number, each in enumerate(entries) if number not in dict(rows)]
        names, home = ", ".join(dict.fromkeys(each.text for each in first)), self._catalogue.home
        caveat = f"This is about the prerequisites, which Karaf installs before the features that name them: {names}."
        what = f"the prerequisites resolve only if other roots are installed before them: {names}"
        doubt = unchecked("stages", what, "install those roots first, as by an earlier stage of featuresBoot")
        for beside in ([[], others] if others else [[]]) if first else ():
            request = self._request(Question(self._catalogue, self._before_any, [*first, *beside]))
            is_sure = all(home and home.state and each in home.state.roots for each in beside)
            caveats = (caveat, *request.caveats)
            yield request._replace(caveats=caveats, unchecked=() if is_sure else (doubt,), is_prerequisite=True)

    def _adding(self, missing: Sequence[Requirement]) -> Iterator[Change]:
        for features in self._suppliers(missing):
            versions = (f"/{each.written_version}" * self._catalogue.has_rivals(each) for each in features)
            named = tuple(Named(f"feature:{f.name}{v}", f.location) for f, v in zip(features, versions, strict=True))
            entries = [*self._question.entries, *(Entry(each.text, COMMAND_LINE) for each in named)]
            with suppress(InputError):  # such as scoping, in a feature that the user did not ask for
                yield Edit("install", APPLICATION, named=named), self._request(self._question._replace(entries=entries))

    def _suppliers(self, missing: Sequence[Requirement]) -> Iterator[list[Feature]]:
        """Each list covers all that is missing. The features that bring in least come first."""
        rows = offers(self._catalogue, missing)
        features = [self._features[key] for (key,) in self._derived((), offers=rows)["supplier"]]
        found = self._derived(([each] for each in features), offers=rows)
        covers: dict[int, set[int]] = defaultdict(set)
        size = [0] * len(features)
        for number, met in found["supplies"]:
            covers[number].add(met)
        for number, key in found["reached"]:
            size[number] += len(self._features[key].bundles)
        useful = sorted(sorted(covers, key=lambda n: (features[n].version, -n), reverse=True), key=size.__getitem__)

        def cover(without: int | None = None) -> list[int]:
            chosen, left = [], set(range(len(missing)))
            while helping := [n for n in useful if n != without and covers[n] & left]:
                chosen.append(max(helping, key=lambda n: len(covers[n] & left)))
                left -= covers[chosen[-1]]
            return [] if left else chosen

        yield from ([features[n]] for n in useful if len(covers[n]) == len(missing))
        yield from ([features[n] for n in some] for some in (cover(), *map(cover, cover())) if len(some) > 1)
