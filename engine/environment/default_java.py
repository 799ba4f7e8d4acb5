"""Whether bundles fail only because nothing said which Java they run on."""

from ...facts.environment.model import CONFIGURED, Environment
from ...facts.environment.profile import RELEASES, depends_on_java, java_of, profiled_release
from ...facts.environment.system import system_bundle
from ...facts.model import ENVIRONMENT, Notice
from ...facts.notices import unchecked
from ...facts.relations import declarer
from ..resolution.problem import Problem, Wiring
from .platforms import changes_by, doomed_if


def better_java(problem: Problem, wiring: Wiring, environment: Environment) -> list[Notice]:
    """The nearest of the releases under which the fewest bundles lack something. It makes no search."""
    facts, system = problem.facts, problem.facts.bundles[problem.facts.system]
    from_profile = any(profiled_release(c.location) for c in system.capabilities if c.namespace == ENVIRONMENT)
    is_default = environment.has_default_java and (from_profile or environment.guessed_java)
    if not (is_default and (now := java_of(system))) or problem.pinned.resolved:
        return []

    def is_lacking(key: str) -> bool:
        each = facts.requirements[key]
        return not (each.optional or each.deferred or declarer(key) in wiring.resolved) and depends_on_java(each)

    if not (lacking := set(filter(is_lacking, (key for key, matches in facts.matches.items() if not matches)))):
        return []
    keys = [key for key in facts.matches if declarer(key) != facts.system and depends_on_java(facts.requirements[key])]
    plain = environment._replace(origin="") if environment.origin == CONFIGURED else environment
    changes = changes_by(facts, keys, RELEASES, lambda java: system_bundle(plain._replace(java=java)))
    helpful = {
        change: min(javas, key=lambda java: abs(java - now))
        for change, javas in changes.items()
        if change.gained & lacking
    }
    doomed = len(facts.judged.keys() & doomed_if(problem, (), ())) if helpful else 0
    gains = {java: doomed - len(facts.judged.keys() & doomed_if(problem, *change)) for change, java in helpful.items()}
    if not gains or gains[best := max(gains, key=lambda java: (gains[java], -abs(java - now)))] <= 0:
        return []
    more = "1 more bundle" if gains[best] == 1 else f"{gains[best]:,} more bundles"
    what = f"Java {now} is only a default: with --java {best}, {more} would lack nothing"
    return [unchecked("default-java", what, "name the Java that you run on")]
