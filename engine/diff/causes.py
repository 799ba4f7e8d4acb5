"""The new causes of bundles that fail on both sides. rules/diff/causes.dl says which are new."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ...facts.model import HOST
from ...facts.relations import BundleFacts, declarer
from .. import rulebook
from ..datalog.evaluation import evaluate
from ..datalog.syntax import Row
from ..diagnosis.model import Cause, Diagnosis
from ..resolution.parts import Links
from .sides import Side, asked_name


class NewCauses(NamedTuple):
    found: Mapping[str, Diagnosis]  # with the new causes alone
    unsure: list[str]  # the bundles in which a new conflict would not show


def new_causes(old: Side, new: Side, still_failing: Mapping[str, str], changed: Collection[str]) -> NewCauses:
    """`still_failing` leads from the new key to the old. `changed` are the new bundles that are not as they were."""
    facts = new.problem.facts
    affected = _affected(old.problem.facts, facts, changed) if still_failing else set()
    pairs = {key: still_failing[key] for key in facts.bundles if key in still_failing and key in affected}
    if not pairs:
        return NewCauses({}, [])
    after = new.explain(list(pairs))
    # A cause that is not proved may show in one trial wiring only, and is compared with nothing.
    proved = {key: [cause for cause in each.causes if not cause.unproved] for key, each in after.items()}
    before = old.explain([pairs[key] for key in pairs if proved[key]])
    given: dict[str, list[Row]] = {
        "fails_on_both": [(earlier, key) for key, earlier in pairs.items()],
        "old_cause": [_row(old.problem.facts, key, cause) for key, each in before.items() for cause in each.causes],
        "new_cause": [_row(facts, key, c) for key, causes in proved.items() for c in causes],
        "known_in_part": [(key,) for key, each in before.items() if each.first_only],
    }
    rows = evaluate(rulebook.topics("diff/causes.dl"), given, ["further_cause"], new.problem.engine)["further_cause"]
    found = {
        key: each._replace(causes=causes)
        for key, each in after.items()
        if rows and (causes := tuple(cause for cause in proved[key] if _row(facts, key, cause) in rows))
    }
    whole = {key for key in pairs if proved[key] and not (after[key].first_only or before[pairs[key]].first_only)}
    unsure = [key for key in pairs if key not in found and key not in whole]
    return NewCauses(found, unsure)


def _affected(old: BundleFacts, new: BundleFacts, changed: Collection[str]) -> set[str]:
    """Any other bundle has the same candidates as before, however indirectly, and so need not be explained again."""
    touched = {declarer(key) for key, found in new.matches.items() if old.matches.get(key) != found}
    touched.update(other for key in changed if key != new.system for other in new.versions[new.bundles[key].name])
    attaching = (key for key, each in new.requirements.items() if each.namespace == HOST and declarer(key) in touched)
    return Links(new).above([*touched, *(declarer(host) for key in attaching for host in new.matches[key])])


def _row(facts: BundleFacts, bundle: str, cause: Cause) -> Row:
    subject = facts.bundles[cause.subject].name if cause.subject in facts.bundles else cause.subject
    if asked := facts.requirements.get(cause.subject):
        subject = f"{asked.namespace} {asked_name(asked) or asked.filter}"
    return bundle, cause.kind, facts.bundles[cause.bundle].name, subject
