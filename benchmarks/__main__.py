"""Run our solver and its peers side by side, one thread each, and print Markdown tables."""

import argparse
import os
import platform
import sys
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version

from benchmarks.measure import REPEATS
from benchmarks.shared import ABSENT, SHARED
from benchmarks.table import Group, tabulate

THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
PACKAGES = ("numpy", "scipy", "numba", "casadi", "highspy", "ortools")


def select(groups: Sequence[Group], names: Sequence[str]) -> list[tuple[Group, list[str]]]:
    """Names of groups choose tables. Any other name is the beginning of a case's name, and narrows those tables;
    with no group named, it is sought in the first table that has such a case."""
    named = [group for group in groups if group.name in names]
    prefixes = [name for name in names if all(name != group.name for group in groups)]
    members = {group.name: _available(group) for group in named or groups}
    chosen: set[tuple[str, str]] = set()
    for prefix in prefixes:
        found = [(group, m) for group, available in members.items() for m in available if m.startswith(prefix)]
        if not found:
            raise LookupError(f"no group or case is called {prefix!r}")
        chosen.update(pair for pair in found if named or pair[0] == found[0][0])
    tables = [(g, [m for m in members[g.name] if not prefixes or (g.name, m) in chosen]) for g in named or groups]
    return [(group, kept) for group, kept in tables if kept]


def _available(group: Group) -> list[str]:
    if SHARED.is_dir():
        return list(group.members())
    try:
        return [member for member in group.members() if not group.needs_shared(member)]
    except FileNotFoundError:  # the members themselves are read from the shared cases
        return []


def main() -> int:
    """0 if all answers agree, whether or not the targets are met."""
    os.environ.update({f"{library}_NUM_THREADS": "1" for library in THREAD_VARIABLES})
    from benchmarks.groups import GROUPS  # the libraries read those variables on import

    epilog = f"Groups: {', '.join(group.name for group in GROUPS)}. Example: warm medium-thermal"
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__, epilog=epilog)
    parser.add_argument("names", nargs="*", metavar="GROUP or CASE", help="a case's name may be cut short")
    names = parser.parse_args().names
    if not SHARED.is_dir():
        print(f"Skipping the shared cases and flow problems: {ABSENT}.\n")
    try:
        tables = select(GROUPS, names)
        versions = ", ".join(f"{package} {version(package)}" for package in PACKAGES)
    except LookupError as error:
        parser.error(str(error))
    except PackageNotFoundError as error:
        parser.error(f"{error.name} is missing: pip install -e '.[bench]'")
    print(f"# Benchmark\n\n{platform.system()} {platform.machine()}, Python {platform.python_version()}, {versions}.")
    counts = ", ".join(f"{runs} under {seconds:g} s" for seconds, runs in REPEATS.items())
    print(f"One thread each. Both sides get the best of as many runs, set by the peer's time: {counts}, else 1.")
    agreed = [tabulate(group, members) for group, members in tables]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
