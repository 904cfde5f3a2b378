import warnings

import matplotlib
import numpy as np
import pytest
from matplotlib import dates, font_manager
from matplotlib.text import Text

import hydro
from hydro import report
from hydro.report.graphics.fonts import families_for


def line(ax, label):
    return next(line for line in ax.lines if line.get_label() == label)


def test_volume_is_a_line_through_the_edges_within_its_bounds(hydrologies, pyplot):
    _, ax = pyplot.subplots()
    assert report.plot_volume(hydrologies, "lake", ax=ax) is ax
    assert line(ax, "dry (25 %)").get_ydata() == pytest.approx([0, 2.16, 0], abs=1e-6)
    assert line(ax, "wet (75 %)").get_ydata() == pytest.approx([0, 6.48, 0], abs=1e-6)
    assert [time.day for time in dates.num2date(line(ax, "dry (25 %)").get_xdata())] == [1, 2, 3]
    assert line(ax, "Bounds").get_ydata() == pytest.approx([10] * 3)
    assert len(ax.collections) == 1  # the fan
    assert ax.get_ylabel() == "hm³"


def test_price_and_water_value_are_steps(by_hand, pyplot):
    steps = line(report.plot_price(by_hand), "Price")
    assert steps.get_ydata() == pytest.approx([10, 10, 50, 50])
    assert np.diff(steps.get_xdata()) == pytest.approx([1, 0, 1])
    ax = report.plot_water_value(by_hand, "lake")
    assert line(ax, "Water value").get_ydata() == pytest.approx([1e4 / 3.6] * 4)
    assert ax.get_ylabel() == "EUR/hm³"


def test_generation_is_stacked_up_to_the_load(by_hand, pyplot):
    ax = report.plot_generation(by_hand)
    heights = {area.get_label(): set(area.get_paths()[0].vertices[:, 1].round(4)) for area in ax.collections}
    assert heights == {"Hydro": {0, 25, 50}, "Thermal": {25, 50, 100}}
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Hydro", "Thermal", "Load"]


def test_the_overview_takes_three_axes_and_changes_no_setting(by_hand, pyplot):
    settings = dict(matplotlib.rcParams)
    titles = [ax.get_title("left") for ax in by_hand.plot()]
    assert titles == ["Generation against load", "Price", "Stored water"]
    _, axes = pyplot.subplots(3)
    assert by_hand.plot(reservoir="lake", axes=axes) == list(axes)
    with pytest.raises(ValueError, match="3 axes"):
        by_hand.plot(axes=axes[:2])
    assert dict(matplotlib.rcParams) == settings


def test_shared_axes_keep_both_plots_in_view(by_hand, hydrologies, pyplot):
    _, (left, right) = pyplot.subplots(1, 2, sharey=True)
    report.plot_discharge(hydrologies, "lake", ax=left)
    report.plot_spill(by_hand, "lake", ax=right)
    assert left.get_ylim()[1] > 75


def test_what_cannot_be_drawn_is_explained(by_hand, many, pyplot):
    with pytest.raises(KeyError, match="'pond' is not one of the reservoirs: 'lake'"):
        report.plot_discharge(by_hand, "pond")
    with pytest.raises(ValueError, match="no price"):
        report.plot_price(many)
    assert not pyplot.get_fignums()


def test_a_stopped_schedule_says_so(stopped, pyplot):
    ax = report.plot_water_value(stopped(False), "lake")
    assert "NOT feasible" in " ".join(ax.get_title("left").split())
    assert "Not reliable" in ax.get_xlabel()


def test_names_are_drawn_as_typed(odd, pyplot):
    names = ["_$a^{$", "$x$ and $y$"]
    ax = report.plot_spill(hydro.solve(odd.scenario.replace({"hydrology": dict.fromkeys(names, 0.5)})), "$a^{$")
    ax.figure.draw_without_rendering()  # as a formula, the title would not parse
    assert ax.get_title("left") == "$a^{$: spill"
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [f"{name} (50 %)" for name in names]
    assert not [text for text in ax.findobj(Text) if "$" in text.get_text() and text.get_parse_math()]


def test_an_installed_font_supplies_missing_letters(odd, pyplot):
    if not any("CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("no CJK font is installed")
    assert families_for("Ελλάς") == matplotlib.rcParams["font.family"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Matplotlib warns of each letter that it cannot draw
        report.plot_volume(odd, "三峡 Ελλάς").figure.draw_without_rendering()
