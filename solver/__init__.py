"""Nonlinear network flows with side constraints, by primal partitioning."""

from solver.kept import Solver
from solver.problem import Problem, Side
from solver.result import Result, Status
from solver.solve import minimize
from solver.terms import Terms
from solver.tiebreak import Tiebreak

__all__ = ["Problem", "Result", "Side", "Solver", "Status", "Terms", "Tiebreak", "minimize"]
