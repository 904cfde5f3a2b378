"""What a file says about itself: units, currencies, codes for missing values, and formulas without results."""

import datetime
import io

import openpyxl
import pytest
import xlsxwriter
from pytest import approx

from hydro.scenario import load
from hydro.scenario.values.units import parse_unit

CUBIC_FOOT = 0.3048**3
FLOWS = [62.5, 68.1, 45.8, 46.0, 58.9]


def table(head="date,q", values=FLOWS, beside=""):
    return head + "\n" + "".join(f"2024-05-{1 + i:02},{value}{beside}\n" for i, value in enumerate(values))


@pytest.fixture
def read(tmp_path):
    """read(content, key) is the series under that key, and the warnings about it."""

    def read(content, key="inflow", currency=None, **keys):
        (path := tmp_path / "f.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        series = {"file": path} | keys
        lake = {"inflow": series} if key == "inflow" else {"spill": {"max": series}} if key == "max" else {}
        horizon = {"start": "2024-05-01", "step": "1 day", "count": 5}
        market = {"price": series} if key == "price" else None
        scenario = load({"currency": currency, "horizon": horizon, "reservoirs": {"a": lake}, "market": market})
        lake = scenario.reservoirs["a"]
        values = scenario.market.price if market else lake.inflow[0] if key == "inflow" else lake.spill.max
        return [*values.tolist(), *(warning for warning in scenario.warnings if "f.csv" in warning)]

    return read


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (table("date,q,Einheit", beside=",l/s"), "l/s"),
        (table("date,q,unitName", beside=",ft^3/s"), "ft^3/s"),
        (table("date,Abfluss in l/s"), "l/s"),
        (table('date,"Discharge, cubic feet per second"'), "cubic feet per second"),
        (table("date,flow_ML/day"), "ML/day"),
        (table("date,q_ft3_s"), "ft3/s"),
        (table("date,cfs"), "cfs"),
        (table("date,q,Result/MeasureUnitCode", beside=",af"), "af/day"),
        (table("date,q,remark", beside=",ft3/s"), "ft3/s"),
        (table("date,Caudal (m3/día)"), "m3/día"),
        ("name,2024-05-01,2024-05-02,2024-05-03,2024-05-04,2024-05-05\nq (cfs),62.5,68.1,45.8,46.0,58.9", "cfs"),
        (table("date,inflow_af"), "af/day"),
    ],
)
def test_another_unit_is_refused_until_it_is_named(read, refusal, text, unit):
    assert f"`unit: {unit}`" in refusal(read, text)
    assert read(text, unit="m3/s") == FLOWS


@pytest.mark.parametrize(
    "note",
    [
        *("Mean flow [l/s]", "# Unit of measure: l/s", "#CUNITl/s|*|", "Parameter,Enhet\nFlöde,l/s", "Abfluss in l/s"),
        "#Unit Name,litre per second",
    ],
)
def test_another_unit_in_a_note_gets_a_warning(read, note):
    *values, warning = read(table(f"{note}\ndate,q"))
    assert values == FLOWS and ("`unit: l/s`" in warning or "`unit: litre per second`" in warning)


@pytest.mark.parametrize(
    "text",
    [
        table("Storage (hm3): 450\nCatchment (km2): 12\nAltitude (m): 300\ndate,q"),
        table("Flow (m3/s) and abstraction (l/s)\ndate,q"),
        table("date,q,unit", beside=",G1"),
        table("date,q,unit", beside=",m³/s"),
        table("date,q (m3/s),unit", beside=",cfs"),
        table("date,Rio/Sul"),
        table("Missing values: 0\ndate,q"),
        table("Missing days: 46\ndate,q"),
    ],
)
def test_notes_that_raise_no_alarm(read, text):
    assert read(text) == FLOWS


@pytest.mark.parametrize("unit", ["mm/d", "GWh", "MWmed", "m"])
def test_a_depth_or_an_energy_is_no_flow(read, unit):
    assert f"`{unit}`, which is not a flow" in read(table(f"date,inflow ({unit})"))[-1]
    assert f"`{unit}`, which is not a flow" in read(table("date,inflow,unit", beside=f",{unit}"))[-1]


@pytest.mark.parametrize(
    ("unit", "m3"),
    [("miles de m3", 1e3), ("millones de m3", 1e6), ("mln m3", 1e6), ("megaliters", 1e3), ("gigalitre", 1e6)],
)
def test_multiples_in_words(read, refusal, unit, m3):
    text = table(f"date,inflow ({unit})")
    assert f"`unit: {unit}/day`" in refusal(read, text)
    assert read(text, unit=f"{unit}/day") == approx([flow * m3 / 86400 for flow in FLOWS])


def test_a_doubt_about_the_currency_does_not_hide_the_unit(read, refusal):
    assert "`unit: EUR/kWh`" in refusal(read, table("date,p ($/kWh)"), "price")


def test_a_scale_that_converts_the_unit_is_enough(read, refusal):
    text = table("date,q,units", beside=",CFS")
    assert read(text, scale=0.0283) == approx([0.0283 * flow for flow in FLOWS])
    assert "`unit: CFS`" in refusal(read, text, scale=1.1)


def test_rows_in_two_units_are_refused(read, refusal):
    text = table("date,q,units", beside=",cfs").replace("58.9,cfs", "58.9,cms")
    assert "`cfs` and `cms`" in refusal(read, text, unit="cfs")


@pytest.mark.parametrize(
    "text",
    [
        table("date,Price (€/MWh)"),
        table("date,SpotPriceEUR"),
        table("date,price_eur_mwh"),
        table("date,p,Currency", beside=",EUR"),
    ],
)
def test_another_currency(read, refusal, text):
    assert "the scenario's `currency` is NOK" in refusal(read, text, "price", "NOK")
    assert read(text, "price", "NOK", scale=2) == [2 * price for price in FLOWS]
    assert read(text, "price", "NOK", unit="NOK/MWh") == read(text, "price", "EUR") == FLOWS


def test_currencies_that_only_get_a_warning_or_none(read, refusal):
    assert "is in $" in read(table("date,LMP ($/MWh)"), "price")[-1]
    assert "is in Dollar" in read(table("date,DollarsPerMegawattHour"), "price")[-1]
    assert "is in EUR" in read(table("Prices in EUR/MWh\ndate,p"), "price", "PLN")[-1]
    assert read(table("date,LMP ($/MWh)"), "price", "AUD") == read(table("date,PLD (R$/MWh)"), "price", "BRL") == FLOWS
    assert read(table("date,Europe"), "price", "NOK") == read(table("date,EUR"), "inflow", "NOK") == FLOWS
    assert "`unit: øre/kWh`" in refusal(read, table("date,Pris (øre/kWh)"), "price", "NOK")
    assert read(table("date,Preis (ct/kWh)"), "price", unit="ct/kWh") == approx([10 * price for price in FLOWS])
    assert "`unit: NOK/kWh`" in refusal(read, table("date,p (EUR/kWh)"), "price", "NOK", scale=11)


def with_third(value):
    return [*FLOWS[:2], value, *FLOWS[3:]]


@pytest.mark.parametrize(
    ("note", "code"),
    [
        ("# missing values are indicated by -1.000", -1),
        ("No data,-5", -5),
        ("#RINVAL-7|*|", -7),
        ("Valeur manquante : -2", -2),
        ("0 = missing", 0),
        ("Missing value code: 99", 99),
        *(("", code) for code in (9999, 99999.999, 999.99, 8888, 9998, 32767, -32768, -777, -99, -99.9, -8888, 1e20)),
    ],
)
def test_a_code_for_a_missing_value_is_a_gap(read, refusal, note, code):
    text = table(f"{note}\ndate,q", with_third(code))
    assert f"at 2024-05-03, `{code}`" in refusal(read, text)
    if code < 1e15:
        assert read(text, missing="none") == with_third(code)


@pytest.mark.parametrize(
    ("key", "value"), [*(("inflow", value) for value in (999, 888, -100, -111, -901)), ("price", 9999)]
)
def test_a_value_that_may_be_a_code_gets_a_warning(read, refusal, key, value):
    *values, warning = read(table(values=with_third(value)), key)
    assert values == with_third(value) and f"{value} on line 4" in warning
    assert "listed as `missing`" in refusal(read, table(values=with_third(value)), key, missing=[value])
    assert read(table(values=[*FLOWS, value]), key) == FLOWS


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("inflow", with_third(28_460)),
        ("inflow", with_third(222)),
        ("inflow", [12, 340, 1111, 610, 95]),
        ("inflow", [5200, 7400, 9999, 8100, 6000]),
        ("inflow", [40, -35, -111, 80, -20]),
        ("inflow", [9999] * 5),
        ("price", [40, -500, 4000, 80, 17_500]),
        ("max", [99999, 99999, 0, 50, 99999]),
    ],
)
def test_floods_spikes_and_limits_are_no_codes(read, key, values):
    assert read(table(values=values), key) == values


def test_a_code_below_the_greatest_flood_gets_a_warning(read):
    assert "9999 on line 3" in read(table(values=[50, 9999, 60, 15_000, 70]))[-1]


def formulas(results=None, dates=False):
    book = xlsxwriter.Workbook(content := io.BytesIO(), {"default_date_format": "yyyy-mm-dd"})
    sheet = book.add_worksheet()
    sheet.write_row(0, 0, ["date", "q"])
    for row in range(1, 6):
        sheet.write(row, 0, f"=A{row}+1" if dates and row > 1 else datetime.date(2024, 5, row))
        sheet.write_formula(row, 1, f"={row}-1", None, results[row - 1] if results else 0)
    book.close()
    return content.getvalue()


def saved(rows, **settings):
    book = openpyxl.Workbook()
    vars(book).update(settings)
    for row in rows:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_formulas_that_were_never_calculated_are_refused(read, refusal):
    days = [["date", "q"], *([datetime.date(2024, 5, day), "=1+1"] for day in range(1, 6))]
    for content in (formulas(), formulas([1] * 5, dates=True), saved(days)):
        assert "a formula that was never calculated" in refusal(read, content)
    assert read(formulas([0, 1, 2, 3, 4])) == [0, 1, 2, 3, 4]


def test_plain_serial_dates_follow_the_workbooks_epoch(read):
    first = (datetime.date(2024, 5, 1) - datetime.date(1904, 1, 1)).days
    rows = [["date", "q"], *([first + day, flow] for day, flow in enumerate(FLOWS))]
    assert read(saved(rows, _epoch=datetime.datetime(1904, 1, 1))) == FLOWS


@pytest.mark.parametrize(
    ("unit", "size"),
    [
        ("kft3", 1e3 * CUBIC_FOOT),
        ("Mft3", 1e6 * CUBIC_FOOT),
        ("Mft³/h", 1e6 * CUBIC_FOOT / 3600),
        ("kft^3/s", 1e3 * CUBIC_FOOT),
        ("EUR/kft3", 1e-3 / CUBIC_FOOT),
        ("Gft3", 1e9 * CUBIC_FOOT),
        ("km3", 1e9),
        ("Mm2", 1e6),
        ("in/day", 0.0254 / 86400),
        ("acre", 43560 * 0.3048**2),
    ],
)
def test_a_prefix_on_cubic_feet_is_not_cubed(unit, size):
    assert parse_unit(unit, "EUR").factor == approx(size, rel=1e-12)
