"""The tables that a report can have, in order, and how each is introduced."""

from typing import NamedTuple

from ..table import Table


class Section(NamedTuple):
    title: str
    about: str
    unshown: tuple[str, ...] = ()  # columns that the page leaves to the files, as it shows them in another way
    unit: str = ""  # the column whose distinct values are counted, where one thing has several rows


SECTIONS = {
    "repositories": Section("Repositories", "Each was resolved on its own.", ("report",)),
    "shared_causes": Section("Root causes", "What is missing or in conflict, across all the repositories."),
    "root_causes": Section(
        "Root causes",
        "One row for each missing thing or conflict. “Fixes” counts the bundles that would resolve if it alone "
        "were fixed, and “breaks” those that would then no longer resolve.",
        ("message", "file", "line"),
    ),
    "other_platforms": Section(
        "Other platforms",
        "Bundles that are for another platform, or that need one that is. They are left out of the root causes. "
        "“Platform” is one on which none of their requirements is missing.",
    ),
    "bundles": Section(
        "Bundles", "Follow a name for its causes, its wires and its dependants.", ("name", "version", "file")
    ),
    "causes": Section("Causes", "Every cause of every bundle that does not resolve.", ("kind", "subject", "lies_in")),
    "blocked": Section(
        "Blocked", "Which bundles each root cause blocks, and whether fixing it alone is enough.", unit="bundle"
    ),
    "fixes": Section("Fixes", "Changes that were tried, and made the bundle resolve."),
    "conflicts": Section(
        "Conflicts",
        "The chains that meet in each conflict. Follow its root cause for a drawing.",
        ("provider",),
        "conflict",
    ),
    "wires": Section(
        "Wires",
        "Each requirement, and what satisfies it.",
        ("requirer_version", "provider_version", "requirer_host", "provider_host"),
    ),
    "exporters": Section(
        "Rival exports", "Packages that several bundles export. Uses constraint violations start here.", unit="package"
    ),
    "dropped": Section(
        "Dropped imports", "Optional requirements of resolved bundles that have no wire.", ("namespace",)
    ),
    "cycles": Section(
        "Cycles", "Bundles that depend on each other, so that none of them can start first.", unit="cycle"
    ),
    "start_order": Section(
        "Start order", "Each bundle after those that it is wired to. One level can start together.", ("name", "version")
    ),
    "components": Section(
        "Components",
        "Each component's state with every resolved bundle started, the root causes first. “Root” is the component "
        "whose cause it shares, and “blocks” counts those that wait for it.",
        ("version", "kind"),
    ),
    "findings": Section("Audit findings", "What the checks of whywire audit find.", ("subject", "new")),
    "scopes": Section("Scopes", "The applications of the deployment, and what each holds."),
    "clones": Section("Clones", "Bundles that were copied into a scope, and why.", ("id",)),
    "services": Section(
        "Services",
        "What each service reference of the deployment binds to.",
        ("version", "provider_version", "lookup_scope", "filter"),
    ),
    "skipped": Section("Skipped files", "What was left out of the inputs, and so out of this report."),
    "warnings": Section("Warnings", "What was read, but perhaps not as its author meant."),
    "unchecked": Section(
        "Not checked", "What was skipped, guessed or cut short, and what would let it be checked.", ("file", "line")
    ),
}


def sections_about(noun: str) -> dict[str, Section]:
    def reworded(text: str) -> str:
        return text.replace("bundle", noun).replace("Bundle", noun.capitalize())

    return {name: s._replace(title=reworded(s.title), about=reworded(s.about)) for name, s in SECTIONS.items()}


def size(name: str, table: Table) -> int:
    unit = SECTIONS[name].unit
    return len({value for (value,) in table.select(unit).rows}) if unit else len(table.rows)
