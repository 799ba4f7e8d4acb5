"""How Equinox and whywire each read a manifest, in a form in which the two can be compared."""

import json
from urllib.parse import unquote_plus

from whywire.facts.collector import Collector
from whywire.facts.filter import parse_filter
from whywire.facts.version import Version

from .java import Judge

JUDGE = Judge("ReadAsEquinox.java", jars=["eclipse-osgi"])


def disagreements(paths):
    """The path, Equinox's reading and whywire's, wherever those differ; and how many bundles both read alike."""
    lines = JUDGE.run(stdin="\n".join(map(str, paths))).splitlines()
    theirs = [_theirs(_plain(json.loads(line))) for line in lines]
    readings = list(zip(paths, theirs, map(_ours, paths), strict=True))
    return [each for each in readings if each[1] != each[2]], sum(bool(a) and a == b for _, a, b in readings)


def _theirs(bundle):
    if bundle is None:
        return None
    capabilities, requirements = bundle
    offered = [tuple(each[:3]) for each in capabilities if each[0] != "equinox.module.data"]
    return _grouped(
        offered + [_requirement(namespace, directives, sound) for namespace, _, directives, sound in requirements]
    )


def _ours(path):
    collector = Collector(java=None)
    collector.add(str(path))
    for bundle in (each for each in collector.bundles if not each.refused):
        offered = [(c.namespace, _plain(c.attributes, str), c.directives) for c in bundle.capabilities]
        needed = [
            _requirement(r.namespace, r.directives, "malformed-filter" not in str(r.filter))
            for r in bundle.requirements
        ]
        return _grouped(offered + needed)
    return None


def _grouped(parts):
    """Equinox keeps the order only within a namespace."""
    return sorted(parts, key=lambda part: part[0])


def _requirement(namespace, directives, sound):
    text = directives.get("filter")
    return namespace, {**directives, "filter": _canonical(parse_filter(text)) if text and sound else sound}


def _canonical(test):
    """Without the order and the grouping of terms, or a test that a version which is compared is there."""
    if test.operator != "&":
        return (test.operator, *sorted(map(_canonical, test.operands), key=str)) if test.operands else str(test)
    terms = {_canonical(term) for term in test.terms() if not str(term).endswith("version=*)")}
    return terms.pop() if len(terms) == 1 else tuple(sorted(terms, key=str))


def _plain(value, text=unquote_plus):
    if isinstance(value, Version):
        return f"Version {value}"
    if isinstance(value, dict):
        return {text(key): _plain(item, text) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item, text) for item in value]
    return text(value) if isinstance(value, str) else value
