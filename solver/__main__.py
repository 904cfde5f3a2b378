"""Solve a network flow problem that is in a file, print the statistics and write the flows."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from solver.files.objectives import ObjectiveFile
from solver.files.problems import ProblemFile, read_problem
from solver.files.results import check_target, read_start, write_result
from solver.files.settings import parse_setting, read_settings
from solver.files.summary import summarise
from solver.files.text import InputError
from solver.options import CHOICES
from solver.result import Result
from solver.solve import minimize

OUR_FAULT = 1
BAD_INPUT = 2
STOPPED = 4
EXITS = {"optimal": 0, "unbounded": BAD_INPUT, "infeasible": 3, "stopped": STOPPED}

CHOICES_HELP = "\n".join(f"  {name:<16}{', '.join(values)}" for name, values in CHOICES.items())
EPILOG = f"""\
options of the solver, for --options and --set (the first value is the default):
{CHOICES_HELP}
  tolerance, max_iterations, time_limit

examples:
  python -m solver network.min
  python -m solver roads.json --objective delay.py --set direction=quasi-newton --out flows.csv

  roads.json  {{"tails": [0, 0], "heads": [1, 1], "supply": [3, -3], "upper": [2, null]}}
  delay.py    def objective(x): return x @ x, 2 * x

exit codes: 0 optimal, 2 bad input or unbounded, 3 infeasible, 4 stopped, 1 our own fault"""


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m solver", description=__doc__, epilog=EPILOG, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("problem", type=Path, metavar="PROBLEM", help="DIMACS minimum-cost flow, or JSON")
    add("--objective", type=ObjectiveFile, metavar="FILE.py[:NAME]", help="minimise this in place of the file's costs")
    add("--options", type=Path, metavar="FILE", help="a line 'name: value' for each option, or JSON")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="one option; wins over the file")
    add("--start", type=Path, metavar="RESULT.json", help="start from the flows of an earlier result")
    add("--out", type=Path, metavar="FILE", help=".json, .csv or .sol (default: PROBLEM.result.json, in this folder)")
    add("--quiet", action="store_true", help="print only what goes wrong")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    try:
        return _run(arguments)
    except InputError as error:
        return _fail(BAD_INPUT, str(error))
    except OSError as error:
        return _fail(BAD_INPUT, f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        return _fail(STOPPED, "Stopped by Ctrl-C. Nothing was written.")
    except MemoryError:
        return _fail(OUR_FAULT, "There is not enough memory for this problem.")
    except Exception as error:
        if os.environ.get("HYDRO_DEBUG"):
            raise
        fault = f"Internal error: {type(error).__name__}: {error}"
        return _fail(OUR_FAULT, f"{fault}\nThis is a fault of the solver. Set HYDRO_DEBUG=1 to see where it arose.")


def _run(arguments: argparse.Namespace) -> int:
    source = read_problem(arguments.problem)
    options = read_settings(arguments.options) if arguments.options else {}
    for setting in arguments.set:
        options |= parse_setting(setting)
    start = read_start(arguments.start, source.problem.shape) if arguments.start else None
    out = arguments.out or Path(f"{Path(arguments.problem.name.removesuffix('.gz')).stem}.result.json")
    check_target(out, filter(None, [arguments.problem, arguments.options]), source)
    if arguments.objective is not None:
        result = _minimize_theirs(arguments.objective, source, start, options)
    elif source.costs is not None:
        result = minimize(source.costs, source.problem, start, **options)
    else:
        raise InputError(arguments.problem, None, "there is nothing to minimise: give costs here, or --objective")
    written = write_result(out, source, result)
    if not arguments.quiet:
        print(summarise(source, result), f"Wrote {out}" if written else f"There are no flows for {out}", sep="\n\n")
    elif result.status != "optimal":
        print(f"{result.status}: {result.message}", file=sys.stderr)
    return EXITS[result.status]


def _minimize_theirs(file: ObjectiveFile, source: ProblemFile, start: Any, options: dict[str, Any]) -> Result:
    """All else has been checked, so a ValueError or a TypeError is about the objective."""
    objective, hessp = file.load()
    try:
        return minimize(objective, source.problem, start, hessp=hessp, **options)
    except (Exception, SystemExit) as error:
        if file.lines_in(error) or isinstance(error, ValueError | TypeError):
            raise file.blame(error) from None
        raise


def _fail(code: int, message: str) -> int:
    print(message, file=sys.stderr)
    return code


if __name__ == "__main__":
    sys.exit(main())
