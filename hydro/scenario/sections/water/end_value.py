"""`end_value`: the future cost at the horizon's end, as cuts."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from hydro.basin.water import Cuts
from hydro.scenario.document.errors import Key, UnreadableError, shown, suggestion
from hydro.scenario.files.cells import as_text
from hydro.scenario.files.listing import Listing
from hydro.scenario.files.numbers import why_no_number
from hydro.scenario.files.words import before_bracket, fold
from hydro.scenario.reading.facts import Facts, span
from hydro.scenario.reading.fields import Amount, Count, Either, Number, Text, choice
from hydro.scenario.reading.reader import Reader
from hydro.scenario.reading.spec import Spec
from hydro.scenario.sections.water.policy_value import cuts_from_policy
from hydro.words import counted


class CutSpec(Spec):
    constant: Number
    values: dict[str, Amount] = Field(default_factory=dict)
    """Money per unit of volume left in each reservoir, water in transit included."""
    group: Text = ""
    """The greatest cut of each group counts, and the groups add up."""


class CutsFileSpec(Spec):
    """A table with a column `constant`, one for each reservoir, and perhaps `group`."""

    file: Text
    sheet: Text | None = None
    where: dict[str, Text] | None = None
    """Keep only the rows with these values in these columns."""
    decimal: Annotated[Literal["point", "comma"], choice] | None = None
    encoding: Text | None = None


class EndValueSpec(Spec):
    """The future cost: the greatest of constant - the sum of value x volume left."""

    cuts: Annotated[Any, Either(list=list[CutSpec], mapping=CutsFileSpec)] = None
    policy: Text | None = None
    """In place of `cuts`: the folder of a policy that was trained on a longer horizon."""
    state: Count | None = None
    """The policy's wetness class, from 1 for the driest. By default all are weighted by their chances."""


def read_end_value(reader: Reader, spec: EndValueSpec | None) -> tuple[Cuts, ...]:
    key = ("end_value", "cuts")
    if spec is None or reader.is_damaged(key[:1]):
        return ()
    if bool(spec.cuts) == (spec.policy is not None):
        example = "`[{constant: 9e6, values: {upper: 21000}}]`"
        reader.refuse(key[:1], f"expected `cuts`, such as {example}, or else the folder of a `policy`")
        return ()
    if spec.policy is not None:
        return _from_policy(reader, spec.policy, spec.state)
    if spec.state is not None:
        reader.refuse(("end_value", "state"), "picks the wetness class of a `policy`, and there is none")
    if not isinstance(spec.cuts, CutsFileSpec):
        return read_cuts(reader, spec.cuts, key)
    with reader.at(*key):
        reader.inlined[key] = rows = _from_file(reader, spec.cuts, key)
        return read_cuts(reader, [CutSpec.model_construct(**row) for row in rows], key)
    return ()


def read_cuts(reader: Reader, specs: Sequence[CutSpec], key: Key) -> tuple[Cuts, ...]:
    """One set of cuts for each group. A reservoir that a cut leaves out has the value 0 in it."""
    columns: dict[str, int] = {}
    for index, spec in enumerate(specs):
        for name in spec.values:
            if name not in columns:
                columns[reader.refer(name, "reservoirs", (*key, index, "values", name))] = len(columns)
    values = np.zeros((len(specs), len(columns)))
    for index, spec in enumerate(specs):
        for name, amount in spec.values.items():
            place = (*key, index, "values", name)
            values[index, columns[name]] = reader.number(amount, reader.measures.per_volume, place)
    constants, groups = np.array([spec.constant for spec in specs], float), np.array([spec.group for spec in specs])
    return tuple(
        Cuts(tuple(columns), constants[groups == group], values[groups == group]) for group in dict.fromkeys(groups)
    )


def _from_policy(reader: Reader, folder: str, state: int | None) -> tuple[Cuts, ...]:
    """Its cuts are stored with the results, which so need no folder. It is not read until all else is right."""
    if reader.mistakes:
        return ()
    key = ("end_value", "policy")
    with reader.at(*key):
        rows = cuts_from_policy(reader, folder, state)
        reader.inlined[key[:1]] = {"cuts": rows}
        return read_cuts(reader, [CutSpec.model_construct(**row) for row in rows], key)
    return ()


def _from_file(reader: Reader, spec: CutsFileSpec, key: Key) -> list[dict[str, Any]]:
    """The cuts as they would be written outright."""
    where, lakes = tuple((spec.where or {}).items()), tuple(reader.names("reservoirs"))
    request = ("cuts", spec.sheet, where, spec.decimal, spec.encoding, lakes)
    origin = reader.place((*key, "file")).origin

    def read(listing: Listing) -> list[dict[str, Any]]:
        return _rows(listing, lakes, where, spec.decimal)

    return reader.library.extract(spec.file, origin, request, ["constant"], spec.sheet, spec.encoding, read)


def _rows(
    listing: Listing, lakes: Sequence[str], where: Sequence[tuple[str, str]], decimal: str | None
) -> list[dict[str, Any]]:
    rows = listing.kept(where)
    if not rows:
        raise UnreadableError("has no cuts below its header")
    listing.refuse_ragged(rows)

    def numbers(column: int) -> list[float]:
        values = listing.numbers(column, rows, decimal)
        for index in np.flatnonzero(~np.isfinite(values))[:1]:
            cell = listing.grid.column(column, rows)[index]
            fault = why_no_number(cell, decimal) if cell != "" else "is blank; write 0 for water without worth"
            raise UnreadableError(f"line {listing.grid.lines[rows[index]]}, {shown(listing.header[column])}: {fault}")
        return values.tolist()

    constant = listing.find("constant")
    taken = {constant, *(listing.find(name) for name, _ in where)}
    groups = [""] * len(rows)
    values: dict[str, list[float]] = {}
    for column, title in enumerate(map(as_text, listing.header)):
        if column in taken or not title:
            continue
        if fold(title) == "group" and title not in lakes:
            groups = [as_text(cell) for cell in listing.grid.column(column, rows)]
        elif (lake := _lake_of(title, lakes)) in values:
            raise UnreadableError(f"has two columns for {shown(lake)}")
        else:
            values[lake] = numbers(column)
    return [
        {"constant": each, "values": {lake: column[index] for lake, column in values.items()}, "group": groups[index]}
        for index, each in enumerate(numbers(constant))
    ]


def _lake_of(title: str, lakes: Sequence[str]) -> str:
    alike = [title] if title in lakes else [lake for lake in lakes if fold(lake) == fold(title)]
    if len(alike) == 1:
        return alike[0]
    hint = "give no unit: values are in the scenario's" if before_bracket(title) in lakes else suggestion(title, lakes)
    raise UnreadableError(f"its column {shown(title)} is no reservoir, nor named in `where`; {hint}")


def describe_end_value(facts: Facts, end_value: Sequence[Cuts]) -> Iterator[str]:
    count = counted(sum(len(cuts.constants) for cuts in end_value), "cut")
    yield count if len(end_value) == 1 else f"{count} in {len(end_value)} groups"
    least, most = (sum(extreme(cuts.values, axis=0) for cuts in end_value) for extreme in (np.min, np.max))
    for lake, low, high in zip(end_value[0].reservoirs, np.ravel(least), np.ravel(most), strict=False):
        yield f"{lake} {span(low, high, facts.measures.per_volume)}"
