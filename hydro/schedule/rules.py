"""What the rules in a schedule's table of limits are."""

from typing import NamedTuple

from hydro.model.blocks import Meaning
from hydro.scenario.scenario import Scenario


class Rule(NamedTuple):
    meaning: Meaning
    soft: bool


def rules_of(scenario: Scenario) -> dict[str, Rule]:
    """By their dotted keys. They come from the model, so a result that was stored without them has them too."""
    from hydro.model.formulation import build  # which brings the compiler with it, and few readers need that

    return {
        ".".join(block.meaning.key): Rule(block.meaning, block.penalty is not None) for block in build(scenario).listed
    }
