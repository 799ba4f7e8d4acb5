"""Karaf installs prerequisites in a round of their own, so they must resolve without the features that name them."""

from ...facts.options import LoadOptions
from ...facts.selection.model import Request
from ..selection.pool import Pool
from ..selection.searching import legal_wiring
from ..selection.selecting import pool_for


def failing_prerequisites(request: Request, options: LoadOptions) -> Pool | None:
    """The last way to install them first, if none has a selection."""
    pool = None
    for earlier in request.prerequisites() if request.prerequisites else ():
        if legal_wiring((pool := pool_for(earlier, options)).problem):
            return None
    return pool
