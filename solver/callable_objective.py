"""Let the compiled iteration call an objective that is written in Python."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np

from solver.arrays import Floats
from solver.monitor import Monitor
from solver.standard_form import StandardForm
from solver.steps.evaluation import VALUE
from solver.steps.work import GENERAL, new_cost

SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)


class CallableObjective:
    """Owns the C function that kernels call. An exception cannot cross them, so it waits in `error`."""

    def __init__(self, function: Callable[..., Any], form: StandardForm, monitor: Monitor) -> None:
        self.function, self.form, self.monitor = function, form, monitor
        self.hessp = monitor.options.hessp or getattr(function, "hessp", None)
        self.x = np.zeros(0)  # the solver's own scaled point, once there is a solver
        self.error: BaseException | None = None
        self._pointer = SIGNATURE(self._answer)
        self.cost = new_cost(np.zeros(len(form.net.tail)))
        self.cost.info.kind, self.cost.info.exact_products = GENERAL, self.hessp is not None
        self.cost.info.address = ctypes.cast(self._pointer, ctypes.c_void_p).value

    def __call__(self, flows: Floats) -> tuple[float, Floats]:
        """The value and flat gradient at flat flows, in the caller's units."""
        answer = self.function(flows.reshape(self.form.problem.shape).copy())
        if not (isinstance(answer, tuple | list) and len(answer) == 2 and np.size(answer[0]) == 1):
            raise ValueError("objective must return a number and a gradient: (f, gradient)")
        return float(np.ravel(answer[0])[0]), self._flat(answer[1], "the gradient of objective")

    def _flat(self, vector: Any, name: str) -> Floats:
        array, shape = np.asarray(vector, dtype=float), self.form.problem.shape
        if array.shape not in (shape, (len(self.form.unit),)):
            raise ValueError(f"{name} has shape {array.shape}, but x has shape {shape}")
        return array.ravel()

    def _answer(self, request: int) -> int:
        cost, unit, shape = self.cost, self.form.unit, self.form.problem.shape
        trial = cost.trial[: len(unit)] * unit
        try:
            self.monitor.check_clock()
            if request == VALUE:
                cost.info.trial_value, gradient = self(trial)
                cost.trial_gradient[: len(unit)] = gradient * unit
            elif self.hessp is not None:
                product = self.hessp(self.form.flows(self.x).reshape(shape), trial.reshape(shape))
                cost.product[: len(unit)] = self._flat(product, "the result of hessp") * unit
        except BaseException as error:
            self.error = error
            return 1
        return 0
