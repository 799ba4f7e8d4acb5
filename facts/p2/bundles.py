"""The bundles of a plan, for a framework: from their jars, or else from what the metadata says of them."""

from typing import NamedTuple

from ..available import Available
from ..environment.model import GIVEN, environment_in
from ..environment.profile import DEFAULT_JAVA
from ..environment.system import read_system, separate_system, system_bundle
from ..loading import Inventory
from ..model import Notice
from ..notices import ignore
from ..options import LoadOptions
from .model import Question, Unit
from .unit_bundles import java_among, unit_bundles, uses_caveat


class PlanBundles(NamedTuple):
    inventory: Inventory
    from_jars: int
    with_uses: int  # from metadata that has uses
    without_uses: int  # from metadata that has none

    def caveat(self, resolved: bool = True) -> list[Notice]:
        """`resolved` says whether they were resolved as a framework would, with what is known of them."""
        return uses_caveat(self.without_uses, resolved)


def bundles_of(question: Question, units: list[Unit], options: LoadOptions) -> PlanBundles:
    """The Java is that of --java, or else that of the plan's unit for the JDK."""
    notices: list[Notice] = []
    said = environment_in(options, ignore)._replace(java=question.java or java_among(units), platform=question.platform)
    if options.system is not None:
        said = said._replace(system=read_system(str(options.system), options.java, notices.append), origin=GIVEN)
    bundles, from_jars, with_uses = unit_bundles(question.sites, units, said.java or DEFAULT_JAVA, notices.append)
    environment, installed = separate_system(list({each.id: each for each in bundles}.values()), said, notices.append)
    system = system_bundle(environment)
    inventory = Inventory(tuple(installed), Available(), (), environment, None, system, tuple(notices))
    return PlanBundles(inventory, from_jars, with_uses, len(bundles) - from_jars - with_uses)
