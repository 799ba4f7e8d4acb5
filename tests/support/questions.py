"""Small repositories to ask questions of."""

from manifests import manifest, write

import whywire


def loaded(folder, *manifests, **options):
    """With a system bundle that provides nothing."""
    system = write(folder / "system", manifest("system")) / "000.MF"
    return whywire.load(write(folder / "bundles", *manifests), system=system, **options)


def short(repository, goal, rules=()):
    """The answers, each as one text, without the commonest version."""
    return [" ".join(map(str, row)).replace("@1.0.0", "") for row in repository.query(goal, rules).values]
