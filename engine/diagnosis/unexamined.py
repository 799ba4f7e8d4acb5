"""What a diagnosis leaves open."""

from collections.abc import Iterable, Iterator

from ...facts.model import Notice
from ...facts.notices import unchecked
from ..resolution.outcome import USE_EXACT, out_of_time
from .model import Diagnosis


def left_open(diagnosis: Diagnosis, remedy: str = USE_EXACT) -> Iterator[Notice]:
    if diagnosis.out_of_time:
        yield out_of_time("This much is true, but there may be more causes and fixes")
    elif diagnosis.causes_cut_short:
        yield unchecked("first-cause", "the search for causes used up its budget, and there may be more", remedy)
    elif diagnosis.first_only:
        yield from first_causes([diagnosis])
    elif any(cause.unproved for cause in diagnosis.causes):
        yield unchecked("not-optimal", "that is so in the wiring that was found, and other wires may let it in", remedy)
    yield from untried_fixes([diagnosis], remedy)
    yield from (doubt for fix in diagnosis.fixes for doubt in fix.doubts)


def first_causes(diagnoses: Iterable[Diagnosis]) -> list[Notice]:
    keys = [each.bundle for each in diagnoses if each.first_only]
    what = f"no conflict was looked for behind the first causes of {len(keys):,} failure{'s' * (len(keys) > 1)}"
    return [unchecked("first-cause", what, "`whywire why` looks further for one", bundles=keys)] if keys else []


def untried_fixes(diagnoses: Iterable[Diagnosis], remedy: str = USE_EXACT) -> list[Notice]:
    what = "the search for fixes used up its budget: there may be other fixes, and a fix may mend more bundles"
    return [unchecked("untried-fixes", what, remedy)] if any(each.fixes_cut_short for each in diagnoses) else []
