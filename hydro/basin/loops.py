"""The loops in a grid of lines."""

from collections import defaultdict, deque
from collections.abc import Iterable

from hydro.basin.power import Line

Loop = dict[str, int]
"""Each line's name, with 1 if it points the way round the loop and -1 if it points against it."""


def loops_of(lines: Iterable[Line]) -> dict[str, Loop]:
    """A basis of all loops: one for each line outside a spanning forest. Breadth-first trees keep them short."""
    at: dict[str, list[tuple[Line, str, int]]] = defaultdict(list)
    for line in lines:
        at[line.source].append((line, line.to, 1))
        at[line.to].append((line, line.source, -1))
    paths: dict[str, Loop] = {}  # from the root of each area's tree
    loops: dict[str, Loop] = {}
    for root in at:
        waiting = deque([] if root in paths else [root])
        paths.setdefault(root, {})
        while waiting:
            here = waiting.popleft()
            for line, there, sign in at[here]:
                if there not in paths:
                    paths[there] = paths[here] | {line.name: sign}
                    waiting.append(there)
                elif line.name not in paths[here] and line.name not in loops:
                    out = {name: way for name, way in paths[here].items() if name not in paths[there]}
                    back = {name: -way for name, way in reversed(paths[there].items()) if name not in paths[here]}
                    loops[line.name] = out | {line.name: sign} | back
    return loops
