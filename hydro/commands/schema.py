"""`hydro schema`."""

import json


def schema() -> None:
    """Print a JSON Schema of scenarios, for editors.

    \b
    Example:
      hydro schema > scenario.schema.json
    Then begin a scenario with this line:
      # yaml-language-server: $schema=scenario.schema.json
    """
    from hydro.scenario import json_schema

    print(json.dumps(json_schema(), indent=2))
