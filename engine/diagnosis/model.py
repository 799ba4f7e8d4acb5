"""What a diagnosis finds. Bundles, requirements and capabilities are given by their keys in the facts."""

from typing import TYPE_CHECKING, NamedTuple

from ...facts.location import Location
from ...facts.model import Bundle, Capability, Notice, Requirement
from ..resolution.problem import Problem, Violation

if TYPE_CHECKING:
    from ..linking.linker import LinkageError

# The verdicts, from the best to the worst.
RESOLVES = "resolves"
LEFT_UNRESOLVED = "left-unresolved"  # by a framework, though nothing stops it; also the kind of that cause
NOT_TOGETHER = "not-together"
PINNED = "pinned"
NEVER = "never"
VERDICTS = (RESOLVES, LEFT_UNRESOLVED, NOT_TOGETHER, PINNED, NEVER)

RIVALRIES = ("singleton", "fragment", "excludes")  # the kinds of cause whose subject is a rival bundle


class Step(NamedTuple):
    """One link of a chain: a wire, a uses directive (`used` is set), or a bundle's own export (no requirement)."""

    bundle: str
    requirement: str = ""
    provider: str = ""
    capability: str = ""
    used: str = ""


Chain = tuple[Step, ...]


class NearMiss(NamedTuple):
    kind: str  # as in docs/why.md; of a dropped requirement, also its reason
    capability: str
    detail: str = ""  # the filter's term that fails, or the attribute that is not named


class Cause(NamedTuple):
    kind: str  # missing, uses, substitution, fragment-import, singleton, fragment or pinned
    bundle: str  # the one that has the problem
    subject: str  # the key of a missing or pinned requirement, a package, or a rival bundle
    verdict: str = NEVER
    path: Chain = ()  # from the bundle asked about to `bundle`
    sides: tuple[Chain, ...] = ()  # the chains that meet in a conflict
    near_misses: tuple[NearMiss, ...] = ()
    requirements: tuple[tuple[str, str], ...] = ()  # a minimal set that cannot hold together, each with its class space
    otherwise: tuple[Violation, ...] = ()  # how the other wirings of that set fail
    others: tuple[str, ...] = ()  # a minimal set of the resolved bundles that stand in the way
    pins: tuple[tuple[str, str], ...] = ()  # a minimal set of pins in the way: (bundle, its requirement or itself)
    omitted: int = 0  # the steps left out of the middle of a very long `path`; never by `why`
    blockers: tuple[str, ...] = ()  # the requirements behind its exposed side, where the violation has several causes
    unproved: bool = False  # it shows in one wiring that was tried, and another wiring might fail otherwise
    split: str = ""  # of a uses constraint violation over a split package: split, or split-or-copy


class Dropped(NamedTuple):
    """An optional requirement of a resolved bundle that has no wire."""

    requirement: str
    reason: str  # missing, unresolved, pinned or conflict
    near_misses: tuple[NearMiss, ...] = ()
    violations: tuple[Violation, ...] = ()  # what a wire would break


class Hazard(NamedTuple):
    """A requirement of another bundle could take a rival, and the bundle asked about would then be in conflict."""

    package: str
    requirement: str
    taken: str  # the capability that it is wired to
    rival: str


class Named(NamedTuple):
    """A root or a resource, as a user would name it."""

    text: str
    location: Location
    installed: bool = False
    into: str = ""  # the feature or product that should list it; `location` is then that one's


class Edit(NamedTuple):
    kind: str  # as in docs/why.md
    bundle: str  # the one that is changed, replaced, added or removed
    about: tuple[Requirement, ...] = ()  # those that it changes, as they were, or those that it meets
    requirements: tuple[tuple[str, Requirement], ...] = ()  # by key; a key that the bundle does not have adds one
    capabilities: tuple[tuple[str, Capability], ...] = ()  # likewise
    newcomer: Bundle | None = None
    supposed: bool = False  # whether it rests on a bundle, a release or a Java that is not known to exist
    cautions: tuple[str, ...] = ()  # what it risks, such as major for a step across a major version
    note: str = ""  # which variant of its kind it is; or else the usual provider, the other bundle or a framework
    named: tuple[Named, ...] = ()  # if it changes what a selection is asked for: what is added, replaced or left out


class Detour(NamedTuple):
    """A wire that a framework reaches only by backtracking."""

    wire: Step
    requirement: Requirement
    first_choice: str
    is_own: bool  # whether it is of the bundle asked about. Another bundle may be resolved, and so settled, before it.


class Fix(NamedTuple):
    """Edits that were applied together and made the bundle resolve."""

    edits: tuple[Edit, ...]
    mends: tuple[str, ...] = ()  # the other bundles that then resolve too
    breaks: tuple[str, ...] = ()
    resolves: bool = True  # false if it is to remove the very bundle that was asked about
    checked: bool = False  # whether every reference that it affects was resolved to a known member
    broken: "tuple[LinkageError, ...]" = ()
    rejected: bool = False  # for what is `broken`, or for taking away a bundle that others need
    detours: tuple[Detour, ...] = ()
    doubts: tuple[Notice, ...] = ()  # why it is not `checked`, where class files were read


class Diagnosis(NamedTuple):
    problem: Problem
    bundle: str
    causes: tuple[Cause, ...] = ()
    dropped: tuple[Dropped, ...] = ()
    fixes: tuple[Fix, ...] = ()
    out_of_time: bool = False  # if so, what is here is true, but there may be more
    first_only: bool = False  # likewise, as no conflict was looked for behind these causes
    causes_cut_short: bool = False  # whether that is because the budget ended the search for them
    fixes_cut_short: bool = False
    rejected: tuple[Fix, ...] = ()
    hazards: tuple[Hazard, ...] = ()  # of a bundle that resolves; its `fixes` are then for these

    def cut_short(self) -> "Diagnosis":
        return self._replace(first_only=True, causes_cut_short=True)

    @property
    def verdict(self) -> str:
        return max((cause.verdict for cause in self.causes), key=VERDICTS.index, default=RESOLVES)


def left_unresolved(problem: Problem, bundle: str) -> Diagnosis:
    """By a framework, although the bundle could resolve with the wires that it has."""
    return Diagnosis(problem, bundle, (Cause(LEFT_UNRESOLVED, bundle, bundle, LEFT_UNRESOLVED),))
