"""The page of an ensemble, and its short form for notebooks."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import pandas as pd

from hydro import words
from hydro.report.ensemble import charts
from hydro.report.page import render

if TYPE_CHECKING:
    from hydro.studies.ensemble.result import Ensemble

MOST_ROWS = 2000


def ensemble_page(ensemble: "Ensemble") -> str:
    ensemble = _as_shown(ensemble)
    members, summary = ensemble.members, ensemble.summary
    lakes = charts.lake_fans(ensemble)
    added = charts.added_fans(ensemble)
    fans = len(lakes) + sum(map(len, added.values()))
    return render(
        "ensemble.html",
        most_points=2000 if fans <= 20 else 400,
        **_facts(ensemble),
        fans=charts.system_fans(ensemble),
        lakes=lakes,
        added=added,
        spread=_spread(ensemble) if summary["objective"] else None,
        period=_period(ensemble.quantiles),
        rows=members.head(MOST_ROWS).to_dict("records"),
        left_out=members[members["status"] != "optimal"].head(MOST_ROWS).to_dict("records"),
    )


def ensemble_html(ensemble: "Ensemble") -> str:
    return render("ensemble-cell.html", **_facts(_as_shown(ensemble)))


def made_by(summary: dict[str, Any]) -> str:
    """How the members were solved, to follow "Each member is"."""
    if not (operation := summary.get("operation")):
        return "solved with foresight"
    ways = []
    if policy := operation["policy"]:
        folder = policy["folder"] and PurePath(*PurePath(policy["folder"]).parts[-2:]).as_posix()
        name = f"in {folder}" if folder else policy["identity"][:8]
        ways.append(f"operated by the policy {name}")
    if operation["rolling"]:
        ways.append(f"planned anew every {re.sub('^1 (?=[a-z]{3})', '', operation['rolling'])}")
    if operation["lookahead"] != operation["rolling"]:
        ways.append(f"seeing {operation['lookahead']} ahead")
    if operation["forecast"] == "known":
        ways.append("knowing the later inflows")
    elif isinstance(years := operation["forecast"], list):
        ways.append(f"expecting the mean inflows of {words.counted(len(years), 'year')}")
    return ", ".join(ways)


def _as_shown(ensemble: "Ensemble") -> "Ensemble":
    """A producer's objective with its sign turned, as a profit."""
    if not ensemble._only_sells:
        return ensemble
    members = ensemble.members.assign(objective=-ensemble.members["objective"])
    return replace(ensemble, members=members, summary=ensemble.summary | {"objective": ensemble._profits()})


def _facts(ensemble: "Ensemble") -> dict[str, Any]:
    summary, rules = ensemble.summary, ensemble.breaches.to_dict("records")
    units = {quantity: words.unit(label) for quantity, label in summary["units"].items()}
    return {
        "summary": summary,
        "units": units,
        "made_by": made_by(summary),
        "foresees": summary.get("operation", {"forecast": "known"})["forecast"] == "known",
        "optimal": summary["members"] - summary["left_out"],
        "others": [f"{count:,} {status}" for status, count in summary["statuses"].items() if status != "optimal"],
        "by_year": "year" in summary["varied"],
        "keys": [name for name in summary["varied"] if name != "year"],
        "energy": (energy := units.get("objective") == "MWh"),
        "subject": "Net energy" if energy else "Profit" if ensemble._only_sells else "Cost",
        "gain": energy or ensemble._only_sells,
        "load": next((rule for rule in rules if rule["key"] == "load"), None),
        "rules": [rule for rule in rules if rule["key"] != "load"],
        "breached": [rule for rule in rules if rule["members_breached"]],
        "in_breach": int((ensemble.members["rules_breached"] > 0).sum()),
    }


def _spread(ensemble: "Ensemble") -> dict[str, Any]:
    """The objective is set against the one swept number, or else against the water if that is what differs."""
    members, varied = ensemble.members, ensemble.summary["varied"]
    objective = members.set_index("member")["objective"].dropna()
    swept = varied != ["year"] and len(varied) == 1 and pd.api.types.is_numeric_dtype(members[varied[0]])
    across = varied[0] if swept else "inflow" if members["inflow"].nunique() > 1 else None
    size, scale = charts.magnitude(objective.abs().max())
    return {
        "least": objective.idxmin(),
        "greatest": objective.idxmax(),
        "classes": charts.histogram(objective.to_numpy() / size),
        "scale": scale,
        "across": across,
        "scatter": charts.scatter(members, across) if across else None,
    }


def _period(quantiles: pd.DataFrame) -> str:
    return words.period(quantiles["start"].iloc[0], quantiles["end"].iloc[-1]) if len(quantiles) else ""
