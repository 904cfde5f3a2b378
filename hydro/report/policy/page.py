"""Fill the page of a policy."""

from typing import TYPE_CHECKING

from hydro import words
from hydro.report.page import render
from hydro.report.policy import charts

if TYPE_CHECKING:
    from hydro.policies import Policy


def policy_page(policy: "Policy") -> str:
    edges, lakes = policy.scenario.horizon.edges, charts.lakes(policy)
    return render(
        "policy.html",
        most_points=2000 if len(lakes) <= 20 else 400,
        summary=policy.summary,
        period=words.period(edges[0], edges[-1]),
        convergence=charts.convergence(policy),
        fans=charts.system_fans(policy),
        lakes=lakes,
    )
