"""The `hydro` command: arguments in, exit code out. Each command has its own module in `hydro.commands`."""

import gc
from collections.abc import Callable
from typing import Annotated

import typer

from hydro import __version__
from hydro.commands import check, compare, ensemble, init, policy, report, schema, solve
from hydro.commands.exits import with_exit_codes
from hydro.commands.terminal import survive_any_encoding

COMMANDS: tuple[Callable[..., None], ...] = (
    init.init,
    check.check,
    solve.solve,
    ensemble.ensemble,
    policy.policy,
    report.report,
    compare.compare,
    schema.schema,
)
"""In the order of the help. A command's docstring is its help; a line of `\\b` keeps the next paragraph as written."""

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in COMMANDS:
    app.command()(with_exit_codes(command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hydro-thermal {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def hydro(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Schedule reservoirs against thermal plants.

    \b
    Example:
      hydro init first.yaml
      hydro solve first.yaml

    Exit codes: 0 done, 2 bad input or unbounded, 3 infeasible, 4 stopped, 1 a fault of this program.
    """


def main() -> None:
    survive_any_encoding()
    # Sweeping the objects of NumPy, pandas and Numba, as they load and again at exit, is a third of a small solve.
    gc.set_threshold(50_000)
    try:
        app(prog_name="hydro")
    finally:
        gc.freeze()
