"""Every way in which a command can end, as a message and an exit code."""

import functools
import os
from collections.abc import Callable
from enum import IntEnum
from typing import NoReturn, ParamSpec

import typer

from hydro.commands.terminal import note

Arguments = ParamSpec("Arguments")


class Exit(IntEnum):
    OUR_FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    STOPPED = 4


def fail(code: Exit, message: str) -> NoReturn:
    """End the command with a message on standard error."""
    note(message, "yellow" if code is Exit.STOPPED else "red")
    raise typer.Exit(int(code))


def with_exit_codes(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """The command, with no traceback unless HYDRO_DEBUG is set."""

    @functools.wraps(command)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        try:
            command(*args, **kwargs)
        except (typer.Exit, typer.BadParameter, BrokenPipeError):  # Typer words these, or rightly keeps quiet
            raise
        except KeyboardInterrupt:
            fail(Exit.STOPPED, "Stopped by Ctrl-C. Earlier results are as they were.")
        except Exception as error:
            if os.environ.get("HYDRO_DEBUG"):
                raise
            fail(*_explain(error))

    return guarded


def _explain(error: Exception) -> tuple[Exit, str]:
    from hydro.errors import Infeasible
    from hydro.scenario import ScenarioError

    if isinstance(error, Infeasible):
        return Exit.INFEASIBLE, str(error)
    if isinstance(error, ScenarioError):
        return Exit.BAD_INPUT, str(error)
    if isinstance(error, OSError):
        reason = error.strerror or str(error)
        return Exit.BAD_INPUT, f"{error.filename}: {reason}" if error.filename else reason
    if isinstance(error, MemoryError):
        return Exit.OUR_FAULT, "There is not enough memory for this scenario. Try fewer or longer intervals."
    return Exit.OUR_FAULT, (
        f"Internal error: {type(error).__name__}: {error}\n"
        "This is a fault of hydro-thermal, not of your files. Set HYDRO_DEBUG=1 to see where it arose."
    )
