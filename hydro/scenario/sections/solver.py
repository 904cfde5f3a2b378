"""The solver's options."""

from typing import Annotated, Any, Literal

from hydro.scenario.document.errors import shown
from hydro.scenario.reading.fields import Amount, Count, Number, choice
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.spec import Spec


class SolverSpec(Spec):
    method: Annotated[Literal["partitioning", "price-directive"], choice] | None = None
    direction: Annotated[Literal["auto", "truncated-newton", "quasi-newton"], choice] | None = None
    line_search: Annotated[Literal["auto", "cubic", "projected"], choice] | None = None
    cold_start: Annotated[Literal["auto", "phases", "interior"], choice] | None = None
    tolerance: Number | None = None
    """Relative first-order error."""
    max_iterations: Count | None = None
    time_limit: Amount | None = None
    """Seconds."""
    gap: Amount | None = None
    """The relative gap at which the search over on and off stops; 0.1 % by default."""


def read_solver_options(reader: Reader, spec: SolverSpec) -> dict[str, Any]:
    options = {name: value for name, value in spec if value is not None}
    if spec.time_limit is not None:
        options["time_limit"] = reader.optional(spec.time_limit, reader.measures.seconds, ("solver", "time_limit"))
    if spec.tolerance is not None and not 0 < spec.tolerance < 1:
        reader.refuse(("solver", "tolerance"), f"expected a number between 0 and 1; found {shown(spec.tolerance)}")
    if spec.gap is not None:
        gap = options["gap"] = reader.number(spec.gap, reader.measures.fraction, ("solver", "gap"), signed=False)
        if gap >= 1:
            reader.refuse(("solver", "gap"), f"expected a fraction below 1, such as `0.5 %`; found {shown(spec.gap)}")
    return options
