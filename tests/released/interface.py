"""The public interface as a list of facts. interface.txt is what this prints for version 0.1.0; never write it anew."""

import inspect
from importlib import import_module

from typer.main import get_command

PACKAGES = ("hydro", "hydro.report", "solver")
BUILT_BY_CALLERS = ("Problem", "Side", "Terms")


def public_names():
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            yield package.__name__, name, getattr(package, name)


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name} takes {parameter.replace(annotation=parameter.empty)}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} in place {place}"


def members(name, kind):
    own = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} - {*dir(str), *dir(ValueError)}
    for member in sorted(member for member in own if not member.startswith("_")):
        yield f"{name} has {member}"
        if inspect.isfunction(method := getattr(kind, member, None)):
            yield from parameters(f"{name}.{member}", method)


def commands():
    return get_command(import_module("hydro.cli").app).commands


def facts():
    for package, name, thing in public_names():
        yield f"{package} has {name}"
        if isinstance(thing, type):
            yield from members(f"{package}.{name}", thing)
        if not isinstance(thing, type) or name in BUILT_BY_CALLERS:
            yield from parameters(f"{package}.{name}", thing)
    for name, command in commands().items():
        yield f"the command {name} exists"
        yield from (f"the command {name} takes {flag}" for option in command.params for flag in option.opts)


if __name__ == "__main__":
    print(*facts(), sep="\n")
