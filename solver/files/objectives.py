"""An objective from the user's Python file."""

import sys
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

from solver.files.text import InputError, quoted


class ObjectiveFile:
    """`model.py` stands for `model.py:objective`. The file may import its neighbours, as a script can."""

    def __init__(self, argument: str) -> None:
        file, _, name = argument.rpartition(":")
        named = bool(file) and name.isidentifier()
        self.path, self.name = (Path(file), name) if named else (Path(argument), "objective")

    def load(self) -> tuple[Any, Any]:
        """The objective, and its Hessian product if the file defines `hessp`."""
        module = ModuleType("__objective__")
        module.__file__, source = str(self.path), self.path.read_bytes()
        sys.modules[module.__name__] = module
        sys.path.insert(0, str(self.path.resolve().parent))
        try:
            exec(compile(source, self.path, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise self.blame(error) from None
        if not hasattr(module, self.name):
            message = f"it defines no {quoted(self.name)}; expected 'def {self.name}(x)' that returns (f, gradient)"
            raise InputError(self.path, None, message)
        return getattr(module, self.name), getattr(module, "hessp", None)

    def lines_in(self, error: BaseException) -> list[int]:
        """Those of this file through which an exception passed."""
        frames = traceback.walk_tb(error.__traceback__)
        return [line for frame, line in frames if frame.f_code.co_filename == str(self.path)]

    def blame(self, error: BaseException) -> InputError:
        if isinstance(error, SyntaxError) and error.filename == str(self.path):
            return InputError(self.path, error.lineno, f"SyntaxError: {error.msg}")
        lines = self.lines_in(error)
        return InputError(self.path, lines[-1] if lines else None, f"{type(error).__name__}: {error}")
