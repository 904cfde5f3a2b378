"""`hydro check`."""

from hydro.commands.exits import Exit, fail
from hydro.commands.options import ScenarioFile, Settings, load_scenario
from hydro.commands.terminal import say, warn


def check(file: ScenarioFile, settings: Settings = None) -> None:
    """Validate a scenario and show how it and its files were understood.

    Nothing is compiled or solved.

    \b
    Example:
      hydro check first.yaml
    """
    from hydro.scenario import describe
    from hydro.scenario.capacity import capacity_shortfall
    from hydro.scenario.loading import describe_files

    scenario = load_scenario(file, settings)
    say("\n\n".join(filter(None, [describe(scenario), describe_files(scenario)])))
    warn(scenario.warnings)
    if shortfall := capacity_shortfall(scenario):
        fail(Exit.INFEASIBLE, shortfall)
