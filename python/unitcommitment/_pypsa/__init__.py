"""PyPSA networks in, and results back. The rules are those of PyPSA 1.4's `Network.optimize`.

A component becomes one of ours where that is exact. What is left over becomes edits to the model. Where none of ours
fits, the component enters the grid through *ports*: profiled units that rows tie to variables of its own. So the
instance without its edits is a relaxation, and every schedule of the edited model is valid for it.
"""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import converters, grid, limits, refusals, storage
from .results import require_slack_ceilings, write_back
from .translation import Translation

__all__ = ["Translation", "require_slack_ceilings", "translate", "write_back"]


def translate(
    network: Any,
    contingencies: bool | Sequence[str | tuple[str, str]],
    emergency_rating: float,
    reserve: ArrayLike | None,
) -> Translation:
    refusals.check_network(network)
    network.calculate_dependent_values()
    translation = Translation(network)
    refusals.check_components(translation.tables)
    grid.add_buses(translation)
    grid.add_branches(translation, network, emergency_rating)
    grid.add_contingencies(translation, network, contingencies)
    converters.add_reserve(translation, reserve)
    converters.add_all(translation, network)
    storage.add_all(translation)
    limits.add_all(translation, network)
    grid.keep_buses_apart(translation)
    return translation
