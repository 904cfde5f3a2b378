"""Let the compiled iteration call an objective that is written in Python."""

from collections.abc import Callable
from typing import Any

import numpy as np

from solver.arrays import Floats
from solver.form.standard_form import StandardForm
from solver.monitor import Monitor
from solver.partitioning.callback import Callback
from solver.state.cost import GENERAL, new_cost
from solver.state.evaluation import VALUE


class CallableObjective:
    """A general cost, whose values and products come from the caller's functions."""

    def __init__(self, function: Callable[..., Any], form: StandardForm, monitor: Monitor) -> None:
        self.function = function
        self.form = form
        self.hessp = monitor.options.hessp or getattr(function, "hessp", None)
        self.x = np.zeros(0)  # the solver's own scaled point, once there is a solver
        self._keeps_inside = False
        self.callback = Callback(self._answer, monitor)
        self.cost = new_cost(np.zeros(len(form.net.tail)))
        self.cost.info.kind = GENERAL
        self.cost.info.exact_products = self.hessp is not None
        self.cost.info.address = self.callback.address

    def __call__(self, flows: Floats) -> tuple[float, Floats]:
        """The value and flat gradient at flat flows, in the caller's units."""
        answer = self.function(flows.reshape(self.form.problem.shape).copy())
        if not (isinstance(answer, tuple | list) and len(answer) == 2 and np.size(answer[0]) == 1):
            raise ValueError("objective must return a number and a gradient: (f, gradient)")
        return float(np.ravel(answer[0])[0]), self._flat(answer[1], "the gradient of objective")

    def _flat(self, vector: Any, name: str) -> Floats:
        array = np.asarray(vector, dtype=float)
        shape = self.form.problem.shape
        if array.shape not in (shape, (len(self.form.unit),)):
            raise ValueError(f"{name} has shape {array.shape}, but x has shape {shape}")
        return array.ravel()

    def finite_answer(self, flows: Floats) -> tuple[float, Floats]:
        """A function such as x log x has no slope on a bound. Once that shows, it is called just inside them."""
        value, gradient = self(self._inside(flows))
        if not self._keeps_inside and not np.isfinite(value + gradient.sum()):
            self._keeps_inside = True
            return self(self._inside(flows))
        return value, gradient

    def _inside(self, flows: Floats) -> Floats:
        if not self._keeps_inside:
            return flows
        lower, upper = self.form.problem.lower.ravel(), self.form.problem.upper.ravel()
        margin = np.minimum(self.form.feasibility * self.form.unit, (upper - lower) / 2)
        return np.clip(flows, lower + margin, upper - margin)

    def _answer(self, request: int) -> None:
        cost = self.cost
        unit = self.form.unit
        shape = self.form.problem.shape
        trial = cost.argument[: len(unit)] * unit
        if request == VALUE:
            cost.info.trial_value, gradient = self.finite_answer(trial)
            cost.trial_gradient[: len(unit)] = gradient * unit
        elif self.hessp is not None:
            product = self.hessp(self._inside(self.form.flows(self.x)).reshape(shape), trial.reshape(shape))
            cost.product[: len(unit)] = self._flat(product, "the result of hessp") * unit
