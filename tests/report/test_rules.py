import dataclasses

import pytest

import hydro
from hydro.report.schedule.rules import binding_rules, breaches, rule_title
from hydro.schedule.analysis.figures import Figures


def test_rules_are_ranked_and_worded(by_hand):
    found = {rule.key: rule for rule in binding_rules(Figures(by_hand))}
    line, farm = found["generation_limits.line"], found["irrigation.farm.volume"]
    # One MW more moves 24 MWh from the day at 10 to the day at 50; one hm3 makes 277.8 MWh at 10.
    assert line.sentence == "One MW more for the maximum of the generation limit “line” saves 960 EUR."
    assert line.detail == "Set at 50 MW; binds for 2 Mar 2027."
    assert farm.sentence == "One hm³ less for the minimum volume of “farm” saves 2,780 EUR."
    assert (line.per_percent, farm.per_percent) == pytest.approx((480, 60))
    assert list(found)[:2] == [line.key, farm.key]


def test_a_sentence_is_in_the_planners_units(variant):
    schedule = variant(
        {
            "units": {"volume": "1e4 m3"},
            "reservoirs.lake.volume": {"max": 1000, "initial": 864},
            "irrigation.farm.volume.min": 216,
        }
    )
    sentences = [rule.sentence for rule in binding_rules(Figures(schedule))]
    assert "One unit of 10⁴ m³ less for the minimum volume of “farm” saves 27.8 EUR." in sentences


def test_a_great_lake_is_eased_by_what_it_releases(variant):
    schedule = variant({"reservoirs.lake.volume": {"max": 9000, "initial": 5008.64, "final": {"min": 5000}}})
    final = next(rule for rule in binding_rules(Figures(schedule)) if rule.key.endswith("final"))
    assert final.per_percent == pytest.approx(240)  # 0.0864 hm3, or 24 MWh at 10


def test_hydrologies_count_by_their_probability(hydrologies):
    schedule = hydro.solve(hydrologies.scenario.replace({"generation_limits": {"line": {"max": 50}}}))
    line = next(rule for rule in binding_rules(Figures(schedule)) if rule.key == "generation_limits.line")
    assert line.per_unit == pytest.approx(0.75 * 960)
    assert line.detail.endswith("with hydrology wet.")


def test_a_soft_rule_that_gives_way(variant):
    schedule = variant({"canals.ditch.flow.max": 10, "irrigation.farm.volume.penalty": 1e5})
    [breach] = breaches(Figures(schedule))  # 10 m3/s for two days is 1.728 hm3
    assert breach.soft
    assert breach.sentence == "The minimum volume of “farm” is missed by 0.432 hm³ for 1 Mar to 2 Mar 2027."


def test_a_stopped_schedule_has_no_ranking_and_owns_up_to_its_breaches(stopped):
    assert binding_rules(Figures(stopped(True))) == []
    assert breaches(Figures(stopped(True))) == []
    assert [(each.key, each.soft) for each in breaches(Figures(stopped(False)))] == [("irrigation.farm.volume", False)]


def test_names_with_dots_and_braces(variant):
    name = "{0}.flow.ramp"
    schedule = variant({"generation_limits": {name: {"max": 50}}, "plants.station.flow.ramp": 0.5})
    titles = [rule_title(rule.meaning, "max") for rule in Figures(schedule).rules.values()]
    assert f"the maximum of the generation limit “{name}”" in titles
    assert "the fastest rise in the flow of the plant station" in titles


def test_a_rule_of_a_later_version_goes_by_its_key(by_hand):
    limits = by_hand.limits.replace("generation_limits.line", "tides.spring")
    schedule = dataclasses.replace(by_hand, tables={**by_hand.tables, "limits": limits})
    assert binding_rules(Figures(schedule))[0].sentence == "One MW more for the maximum of tides.spring saves 960 EUR."
