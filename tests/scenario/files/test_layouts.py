"""Time in parts, across the page and without a header. Each value is its own place in the series."""

import calendar

import pandas as pd
import pytest

from hydro.scenario import load

MADRID = "Europe/Madrid"
ENGLISH = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def lines(header, rows, separator=";"):
    return "\n".join([header, *(separator.join(map(str, row)) for row in rows)]) + "\n"


def down(header, form, step, count, start="2024-02-27", separator=";"):
    """`form` is a strftime format, or a function of the time."""
    times = pd.date_range(start, periods=count, freq=step)
    spell = form if callable(form) else lambda time: time.strftime(form)
    return lines(header, ([spell(time), index + 0.5] for index, time in enumerate(times)), separator)


def counting(count, first=0):
    return [index + 0.5 for index in range(first, first + count)]


@pytest.fixture
def read(tmp_path):
    """read(content, start, step, count) is the load, and the warnings about its file."""

    def read(content, start="2024-02-27", step="1 day", count=6, zone=None, **keys):
        (tmp_path / "f.csv").write_text(content, encoding="utf-8")
        horizon = {"start": start, "step": step, "count": count, "timezone": zone}
        scenario = load({"horizon": horizon, "reservoirs": {"a": {}}, "load": {"file": tmp_path / "f.csv"} | keys})
        return [*scenario.load.tolist(), *scenario.warnings]

    return read


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Jahr;Monat;Tag;Q", "%Y;%m;%d"),
        ("Jour;Mois;Année;Débit", "%d;%m;%Y"),
        ("Rok;Miesiąc;Dzień;Q", "%Y;%m;%d"),
        ("vuosi;kuukausi;päivä;Q", "%Y;%m;%d"),
        ("Год;Месяц;День;Q", "%Y;%m;%d"),
        ("jaar;maand;dag;Q", "%y;%b;%d"),
        ("year;month;day;mm", "%Y;%m;%d"),
        ("Year;DOY;Q", "%Y;%j"),
        ("Y;M;D;Q", "%Y;%m;%d"),
        ("godina;mjesec;dan;Q", "%Y;%m;%d"),
        ("", "%Y;%m;%d"),
        ("", "gauge;%Y;%m;%d"),
        ("Title\n# year;month;day;Q", "%Y;%m;%d"),
        ("Year;Month;Day;Q\n-;-;-;MW", "%Y;%m;%d"),
        ("ISO week;Year;Day;Q", "%V;%G;%u"),
        ("Datum;Q", lambda t: f"{['Mo', 'Di', 'Mi', 'Do', 'Fr', 'Sa', 'So'][t.weekday()]}, {t:%d.%m.%Y}"),
        ("data;Q", lambda t: f"{t.day} {['lutego', 'marca'][t.month - 2]} {t.year}"),
        ("pvm;Q", lambda t: f"{t.day}. {['helmikuuta', 'maaliskuuta'][t.month - 2]} {t.year}"),
        ("date;Q", lambda t: f"{'1er' if t.day == 1 else t.day} {['février', 'mars'][t.month - 2]} {t.year}"),
        ("Mes;Dia;Q", "%Y-%m;%d"),
        ("OBS_DATE;Q", "%Y%m%d"),
        ("date;Q", "%Y-%m-%d 12:00"),
        ("date;Q", "%Y-%m-%d 23:59:59"),
    ],
)
def test_ways_to_write_days(read, header, form):
    assert read(down(header, form, "D", 6)) == counting(6)


@pytest.mark.parametrize(
    ("header", "form", "step"),
    [
        ("TradingDate;TradingPeriod;Q", lambda t: f"{t:%F};{2 * t.hour + t.minute // 30 + 1}", "30min"),
        ("SETTLEMENT_DATE;SETTLEMENT_PERIOD;Q", lambda t: f"{t:%d-%b-%Y};{2 * t.hour + t.minute // 30 + 1}", "30min"),
        ("Fecha;Periodo;Q", lambda t: f"{t:%d/%m/%Y};{4 * t.hour + t.minute // 15 + 1}", "15min"),
        ("", lambda t: f"{t:%Y;%m;%d};{4 * t.hour + t.minute // 15 + 1}", "15min"),
        ("Year;Month;Day;Period;Q", lambda t: f"{t:%Y;%m;%d};{12 * t.hour + t.minute // 5 + 1}", "5min"),
        ("Date;DeliveryHour;DeliveryInterval;Q", lambda t: f"{t:%m/%d/%Y};{t.hour + 1};{t.minute // 15 + 1}", "15min"),
        ("OPR_DT;OPR_HR;Q", lambda t: f"{t:%F};{t.hour + 1}", "60min"),
        ("Data;Ora;Q", lambda t: f"{t:%Y%m%d};{t.hour + 1}", "60min"),
        ("Data;Godzina;Q", lambda t: f"{t:%F};{t.hour + 1}", "60min"),
        ("Date;Hour;Q", lambda t: f"{t:%F};HE{t.hour + 1:02}", "60min"),
        ("", lambda t: f"{t:%d.%m.%Y};{t.hour + 1}", "60min"),
        ("YYYY;MM;DD;hh;mm;Q", "%Y;%m;%d;%H;%M", "30min"),
        ("Year;Day;Time;Q", lambda t: f"{t:%Y;%j};{100 * t.hour + t.minute}", "30min"),
        ("MES_REFERENCIA;DIA;HORA;Q", "%Y%m;%d;%H", "60min"),
        ("Date;Hour;Block;Q", lambda t: f"{t:%F};{t.hour + 1};{4 * t.hour + t.minute // 15 + 1}", "15min"),
        ("Date;Hour;Slot;Q", lambda t: f"{t:%F};{t.hour + 1};{t:%H:%M} - {t + pd.Timedelta('15min'):%H:%M}", "15min"),
        ("Datum;Uhrzeit;Q", "%d.%m.%Y;%H:%M Uhr", "60min"),
        ("Datum;bis;Q", lambda t: f"{t:%d.%m.%Y};{t + pd.Timedelta('15min'):%H:%M}", "15min"),
        ("time;Q", lambda t: f"{t:%F} {(t.hour + 1) % 24}:00", "60min"),
        ("time;Q", "%F %H:59", "60min"),
        ("End time;Q", lambda t: f"{t + pd.Timedelta('1h')}", "60min"),
        ("INTERVAL_DATETIME;Q", lambda t: f"{t + pd.Timedelta('30min')}", "30min"),
        ("# Timestamps mark the end of each hour\ntime;Q", lambda t: f"{t + pd.Timedelta('1h')}", "60min"),
        ("Data do registo;Q", "%F %H:%M", "60min"),
        ("Calendar time;Q", "%F %H:%M", "60min"),
        ("", "%Y%m%d%H%M%S", "60min"),
        ("INTERVALSTART;INTERVALEND;OPR_DT;Q", lambda t: f"{t};{t + pd.Timedelta('1h')};{t:%F}", "60min"),
    ],
)
def test_ways_to_divide_a_day(read, header, form, step):
    count = 2 * 1440 // int(step[:-3])
    column = "Q" if "Hour;" in header else None
    assert read(down(header, form, step, count), step=step, count=count, column=column) == counting(count)


HOURS = {
    "numbers": range(1, 25),
    "from zero": range(24),
    "prefixed": [f"H{hour}" for hour in range(1, 25)],
    "hour ending": [f"HE {hour:02}" for hour in range(1, 25)],
    "long names": [f"Values_Hour{hour:02}" for hour in range(1, 25)],
    "suffixed": [f"{hour}h" for hour in range(24)],
    "starts": [f"{hour:02}:00" for hour in range(24)],
    "ends": [f"{hour % 24}:00" for hour in range(1, 25)],
    "ranges": [f"{hour:02}-{hour + 1:02}" for hour in range(24)],
    "half hours": [f"TP{period}" for period in range(1, 49)],
    "quarters": [f"{minute // 60:02}:{minute % 60:02}" for minute in range(15, 1441, 15)],
}


@pytest.mark.parametrize("kind", HOURS)
def test_hours_across_with_totals_beside_them(read, kind):
    count = len(HOURS[kind])
    rows = [[f"{27 + day}/02/2024", "ok", *counting(count, day * count), 9000, 7] for day in range(2)]
    text = lines(
        ";".join(map(str, ["Date", "Flag", *HOURS[kind], "Total", "Max"])), [*rows, ["Mean", "", *[1] * count]]
    )
    assert read(text, step=f"{1440 // count} min", count=2 * count) == counting(2 * count)


@pytest.mark.parametrize(
    ("day", "labels", "cells"),
    [
        ("2024-03-31", range(1, 25), [*counting(23), ""]),
        ("2024-03-31", range(1, 26), [*counting(23), "", 0]),
        ("2024-03-31", range(1, 25), [0.5, 1.5, "", *counting(21, 2)]),
        ("2024-03-31", range(1, 25), [0.5, "", *counting(22, 1)]),
        ("2024-10-27", range(1, 26), counting(25)),
        ("2024-10-27", ["Hour1", "Hour2", "Hour3A", "Hour3B", *(f"Hour{h}" for h in range(4, 25))], counting(25)),
        ("2024-03-31", [f"P{period}" for period in range(1, 51)], counting(46)),
        ("2024-10-27", [f"P{period}" for period in range(1, 51)], counting(50)),
    ],
)
def test_days_of_23_and_25_hours_across(read, day, labels, cells):
    each, count = len(labels) // 24, sum(cell not in ("", 0) for cell in cells)
    following = counting(24 * each, count)
    following = [*following[:3], "", *following[3:]] if "Hour3B" in labels else following
    rows = [
        [day, *cells],
        [
            f"{pd.Timestamp(day) + pd.Timedelta('1D'):%F}",
            *following,
            *[0] * (len(cells) == 25 and "Hour3B" not in labels),
        ],
    ]
    text = lines(";".join(map(str, ["Fecha", *labels])), rows)
    assert read(text, day, f"{60 // each} min", count + 24 * each, MADRID) == counting(count + 24 * each)


@pytest.mark.parametrize(
    ("day", "zone", "title", "numbers"),
    [
        ("2024-03-31", MADRID, "Hora", range(1, 24)),
        ("2024-03-31", MADRID, "Periodo", range(1, 93)),
        ("2024-10-27", MADRID, "Periodo", range(1, 101)),
        ("2024-10-27", "Europe/London", "Settlement Period", range(1, 51)),
        ("2024-10-27", "Europe/Warsaw", "Godzina", [1, 2, "2A", *range(3, 25)]),
        ("2024-11-03", "America/New_York", "Hr_End", ["01", "02", "02X", *(f"{hour:02}" for hour in range(3, 25))]),
        ("2024-11-03", "America/Los_Angeles", "HE", [1, 2, 25, *range(3, 25)]),
    ],
)
def test_days_of_23_and_25_hours_down(read, day, zone, title, numbers):
    text = lines(f"date;{title};Q", ([day, number, index + 0.5] for index, number in enumerate(numbers)))
    assert read(text, day, f"{60 // round(len(numbers) / 24)} min", len(numbers), zone) == counting(len(numbers))


def test_a_year_whose_short_day_skips_an_hour_and_whose_long_day_counts_on(read):
    days, rows = pd.date_range("2024-03-30", "2024-10-28"), []
    values = iter(counting(24 * len(days)))
    for day in days.strftime("%F"):
        hours = range(1, 26 if day == "2024-10-27" else 25)
        rows.append([day, *("" if (day, hour) == ("2024-03-31", 3) else next(values) for hour in hours)])
    text = lines("date;" + ";".join(map(str, range(1, 26))), rows)
    assert read(text, "2024-03-30", "1 h", 24 * len(days), MADRID) == counting(24 * len(days))


def test_a_row_of_totals_is_no_period(read):
    text = down("Year;Month;Day;Period;Q", lambda t: f"{t:%Y;%m;%d};{t.hour + 1}", "h", 24) + "Total;48;648;300;288\n"
    assert read(text, step="1 h", count=24) == counting(24)


def test_a_blank_hour_across_is_a_gap_and_a_25th_needs_a_zone(read, refusal):
    header = "date;" + ";".join(map(str, range(1, 26)))
    for blank in (4, 23):
        cells = ["" if hour == blank else 1 for hour in range(24)]
        text = lines(header, [["2024-02-27", *cells], ["2024-02-28", *counting(24)]])
        assert f"2024-02-27 {blank:02}:00" in refusal(read, text, step="1 h", count=48)
    text = lines(header, [["2024-10-27", *counting(25)], ["2024-10-28", *counting(24)]])
    assert "`timezone`" in refusal(read, text, "2024-10-27", "1 h", 48)


@pytest.mark.parametrize(
    "months",
    [
        "Ene Feb Mar Abr May Jun Jul Ago Sep Oct Nov Dic",
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
        "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
        "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu",
        "I II III IV V VI VII VIII IX X XI XII",
        "J F M A M J J A S O N D",
        "1 2 3 4 5 6 7 8 9 10 11 12",
        " ".join(f"Q_{month}" for month in ENGLISH),
    ],
)
@pytest.mark.parametrize("corner", ["Year", ""])
def test_months_across(read, months, corner):
    rows = [[2020 + year, *counting(12, 12 * year), 99] for year in range(3)]
    text = "Monthly means\n" + lines(";".join([corner, *months.split(), "Annual"]), [*rows, ["Mean", *[1] * 13]])
    assert read(text, "2020-01-01", "1 month", 36) == counting(36)


def test_a_water_year_must_say_which_year_names_it(read, refusal):
    def table(*years):
        rows = [[year, *counting(12, 12 * index)] for index, year in enumerate(years)]
        return lines(";".join(["Year", *ENGLISH[9:], *ENGLISH[:9]]), rows)

    horizon = ("2009-10-01", "1 month", 24)
    for years in (("2009/10", "2010/11"), ("2009-2010", "2010-2011"), ("09/10", "10/11")):
        assert read(table(*years), *horizon) == counting(24)
    assert "`layout: {water_year: end}`" in refusal(read, table(2010, 2011), *horizon)
    assert read(table(2010, 2011), *horizon, layout={"water_year": "end"}) == counting(24)
    assert read(table(2009, 2010), *horizon, layout={"water_year": "start"}) == counting(24)
    long = lines("Year;Month;Q", ([2010 + index // 12, (index + 9) % 12 + 1, index + 0.5] for index in range(24)))
    assert "`layout: {water_year: end}`" in refusal(read, long, *horizon)
    assert read(long, *horizon, layout={"water_year": "end"}) == counting(24)


def day_value(year, month, day, filler=""):
    if day > calendar.monthrange(year, month)[1]:
        return filler
    return (pd.Timestamp(year, month, day) - pd.Timestamp("2023-01-01")).days + 0.5


def by_month(year, filler=""):
    return [[day, *(day_value(year, month, day, filler) for month in range(1, 13))] for day in range(1, 32)]


MONTHS = [(year, month) for year in (2023, 2024) for month in range(1, 13)]
DAILY = {
    "days across with flags between": lines(
        "STATION;YEAR;MONTH;NO_DAYS;" + ";".join(f"FLOW{day};FLOW_SYMBOL{day}" for day in range(1, 32)),
        (["05AA", y, m, 30, *(f"{day_value(y, m, day)};B" for day in range(1, 32))] for y, m in MONTHS),
    ),
    "days across, dated by the first": lines(
        "Data;" + ";".join(f"Dia {day}" for day in range(1, 32)),
        ([f"01/{m:02}/{y}", *(day_value(y, m, day, 0) for day in range(1, 32))] for y, m in MONTHS),
    ),
    "days across between spaces": lines(
        "year month " + " ".join(map(str, range(1, 32))),
        ([y, m, *(day_value(y, m, day) for day in range(1, 32))] for y, m in MONTHS),
        " ",
    ),
    "days across without a header": lines(
        "", ([y, m, *(day_value(y, m, d, -9) for d in range(1, 32))] for y, m in MONTHS)
    ),
    "months across and days down": lines(
        ";".join(["YEAR", "DD", *ENGLISH]), ([year, *row] for year in (2023, 2024) for row in by_month(year, -9999))
    ),
    "a yearbook's pages": "".join(
        f"Daily means in {year}\n" + lines(";".join(["Day", *ENGLISH]), [*by_month(year, "*"), ["Max", *[9] * 12]])
        for year in (2023, 2024)
    ),
    "days across under the year": "".join(
        f"Año {year}\n"
        + lines(
            "Mes;" + ";".join(map(str, range(1, 32))),
            ([name, *(day_value(year, month, day) for day in range(1, 32))] for month, name in enumerate(ENGLISH, 1)),
        )
        for year in (2023, 2024)
    ),
    "years across beside dates without one": lines(
        "Dato;2023;2024",
        (
            [f"{t:%d.%m.}", *(day_value(year, t.month, t.day) for year in (2023, 2024))]
            for t in pd.date_range("2024-01-01", "2024-12-31")
        ),
    ),
    "years across": lines(
        "month;day;2023;2024",
        (
            [
                t.month,
                t.day,
                *(day_value(y, t.month, t.day) for y in (2023, 2024)),
            ]
            for t in pd.date_range("2024-01-01", "2024-12-31")
        ),
    ).replace("2023;2024", "2023;2024;2025"),
}


@pytest.mark.parametrize("kind", DAILY)
def test_tables_of_days(read, kind):
    assert read(DAILY[kind], "2023-01-01", count=731) == counting(731)


def test_dates_across_with_a_series_in_each_row(read, refusal):
    text = lines("code;name;2024-01;2024-02;2024-03", [[1, "ANGRA 1", 5, 6, 7], [2, "Itá", *counting(3)]])
    assert read(text, "2024-01-01", "1 month", 3, column="itá") == counting(3)
    assert read(text, "2024-01-01", "1 month", 3, where={"code": 1}) == [5, 6, 7]
    assert "did you mean `ANGRA 1`" in refusal(read, text, column="Angra")


def test_dates_across_with_hours_down(read):
    rows = ([f"{hour:02} - {hour + 1:02}", *(24 * day + hour + 0.5 for day in range(3))] for hour in range(24))
    assert read(lines(";27.02.2024;28.02.2024;29.02.2024", rows), step="1 h", count=72) == counting(72)


def test_a_title_gives_the_date_or_the_month(read):
    hours = ";" + ";".join(map(str, range(1, 25)))
    text = "".join(
        f"Issued:26/02/2024 13:30;;{27 + day}/02/2024;Prices\n"
        + lines(hours, [["Spain (MW)", *counting(24, 24 * day)], ["Portugal (MW)", *[7] * 24]])
        for day in range(2)
    )
    assert read(text, step="1 h", count=48, column="Spain") == counting(48)
    rows = ([hour + 1, *(24 * day + hour + 0.5 for day in range(29))] for hour in range(24))
    text = "Febrero de 2024\n" + lines("Hora;" + ";".join(map(str, range(1, 30))), rows)
    assert read(text, "2024-02-01", "1 h", 29 * 24) == counting(29 * 24)


def test_a_row_of_a_table_across_is_picked_by_its_name(read):
    rows = [["2024-02-27", area, *counting(24, first)] for area, first in (("North", 50), ("South", 0))]
    text = lines("date;area;" + ";".join(f"h{hour}" for hour in range(1, 25)), rows)
    assert read(text, step="1 h", column="south") == read(text, step="1 h", where={"area": "South"}) == counting(6)


def weeks(header, *spans):
    pairs = [(year, week) for year, first, last in spans for week in range(first, last + 1)]
    return lines(header, ([*pair, index + 0.5] for index, pair in enumerate(pairs)))


def test_weeks_are_counted_as_the_file_shows(read):
    assert read(weeks("Year;Week;Q", (2020, 52, 53), (2021, 1, 2)), "2020-12-21", "1 week", 4) == counting(4)
    assert read(weeks("År;Uke;Q", (2021, 1, 4)), "2021-01-04", "1 week", 4) == counting(4)
    assert read(weeks("Year;Week;Q", (2020, 51, 52), (2021, 1, 2)), "2020-12-30", count=3) == [1.5, 1.5, 2.5]
    assert read(down("week;Q", "%G-W%V", "7D", 4, "2020-12-21"), "2020-12-21", "1 week", 4) == counting(4)
    assert read(down("Week ending;Q", "%F", "7D", 4, "2020-12-27"), "2020-12-21", "1 week", 4) == counting(4)


def test_weeks_that_may_start_on_1_january_get_a_warning(read):
    text = weeks("Year;Week;Q", (2021, 1, 5))
    *values, warning = read(text, "2021-01-04", "1 week", 4)
    assert values == counting(4) and "`layout: {weeks: from-january}`" in warning
    assert read(text, "2021-01-01", "1 week", 4, layout={"weeks": "from-january"}) == counting(4)


def test_weeks_across_and_down_a_table_of_years(read):
    across = lines("År;" + ";".join(map(str, range(1, 54))), [[2019, *counting(52), ""], [2020, *counting(53, 52)]])
    rows = ([week + 1, "", week + 0.5 if week < 52 else "", week + 52.5] for week in range(53))
    for text in (across, lines("Uke;2018;2019;2020", rows)):
        assert read(text, "2018-12-31", "1 week", 105) == counting(105)


def test_columns_without_a_header_go_by_number(read, refusal):
    text = lines("", ([2024, 2, 27, hour + 1, 7, hour + 0.5] for hour in range(24)))
    assert "`column`: `5` or `6`" in refusal(read, text)
    assert read(text, step="1 h", column=6) == counting(6)
    text = lines("", ([66, 2020 + year, *counting(12, 12 * year)] for year in range(3)), " ")
    assert read(text, "2020-01-01", "1 month", 36) == counting(36)


def test_layout_names_what_cannot_be_told(read, refusal):
    text = down("", "%d;%m;%Y", "D", 6, "2024-03-01")
    assert "`layout`" in refusal(read, text, "2024-03-01")
    assert read(text, "2024-03-01", layout={"day": 1, "month": 2, "year": 3}) == counting(6)
    text = down("date;slice;Q", lambda t: f"{t:%F};{t.hour // 4 + 1}", "4h", 12)
    assert "`layout`" in refusal(read, text, count=2, column="Q")
    assert "period_length" in refusal(read, text, layout={"period": "slice"})
    assert read(text, step="4 h", count=12, layout={"period": "slice", "period_length": "4 h"}) == counting(12)
    assert "did you mean `slice`" in refusal(read, text, layout={"period": "slise"})


def test_numbered_stations_are_not_taken_for_hours(read, refusal):
    def table(prefix):
        header = "date;" + ";".join(f"{prefix}{number}" for number in range(1, 25))
        return lines(header, ([f"2024-02-{27 + day}", *counting(24, 24 * day)] for day in range(2)))

    assert read(table("unit"), count=2, column="unit2") == [1.5, 25.5]
    assert "`layout: {across: hours}`" in refusal(read, table("unit"))
    assert read(table("unit"), step="1 h", layout={"across": "hours"}) == counting(6)
    *values, warning = read(table(""), count=2, column="2")
    assert values == [1.5, 25.5] and "hours across the page" in warning
    assert read(table(""), count=2, column="2", layout={"across": "none"}) == [1.5, 25.5]


def test_columns_that_only_look_like_times_are_read_as_they_were(read):
    members = lines("date;1991;1992;1993", ([f"2024-02-{27 + day}", 1, day + 0.5, 3] for day in range(3)))
    assert read(members, count=3, column="1992") == counting(3)
    issues = members.replace("1991;1992;1993", "2024-01-13;2024-01-14;2024-01-15")
    assert read(issues, count=3, column="2024-01-14") == counting(3)
    assert read("date;Q;;\n2024-02-27;0.5;;;a note\n2024-02-28;1.5;;\n", count=2) == counting(2)
    stacked = lines("date;block;area;Q", ([f"2024-02-{27 + i // 2}", i + 1, "AB"[i % 2], i / 2] for i in range(6)))
    assert read(stacked, count=3, column="Q", where={"area": "B"}) == counting(3)
    blocks = lines(
        "date;period;Q", ([f"2024-02-{27 + day}", p, day + p / 48] for day in range(3) for p in range(1, 49))
    )
    assert read(blocks, count=3, column="Q", where={"period": 24}) == counting(3)
    assert read(down("date;Q", "%F %H:%M", "D", 6, "2024-02-27 12:00"), "2024-02-27 12:00") == counting(6)
    assert read(down("date;Q", "%F %H:%M", "D", 3, "2024-02-26 06:00"), count=1) == [0.25 * 0.5 + 0.75 * 1.5]


def test_stamps_in_the_middle_of_their_periods(read):
    assert read(down("t;Q", "%F %H:30", "h", 6), step="1 h", stamps="middle") == counting(6)
    months = down("t;Q", "%Y-%m-15", "MS", 7, "2024-01-01")
    assert read(months, "2024-01-01", "1 month", stamps="middle") == counting(6)
    assert "`stamps: middle`" in read(months, "2024-02-01", "1 month")[-1]
    assert read(down("t;Q", "%FT11:00Z", "D", 6, "2024-03-28"), "2024-03-28", zone="Europe/Oslo") == counting(6)


@pytest.mark.parametrize(
    ("zone", "name"),
    [("Asia/Shanghai", "CST"), ("America/Havana", "CST"), ("Asia/Manila", "PST"), ("Asia/Taipei", "CST")],
)
def test_an_abbreviation_is_that_of_the_scenarios_zone(read, zone, name):
    assert read(down("t;Q", f"%F %H:%M {name}", "h", 6), step="1 h", zone=zone) == counting(6)
    assert read(down(f"Time ({name});Q", "%F %H:%M", "h", 6), step="1 h", zone=zone) == counting(6)
    assert read(down("t;Q", "%F %H:%M", "h", 6), step="1 h", zone=zone, timezone=name) == counting(6)
    changes = {"changes": {f"2024-02-27 00:00 {name}": 1, f"2024-02-27 02:00 {name}": 2}}
    assert read("", f"2024-02-27 01:00 {name}", "1 h", 2, zone, file=None, **changes) == [1, 2]


def test_a_zone_that_the_file_names_is_heeded(read, refusal):
    assert read(down("t;Q", "%F %H:%M CST", "h", 9), "2024-02-27 01:00", "1 h", zone="America/New_York") == counting(6)
    for header in ("Time (CET);Q", "# Time zone: UTC+1\ntime;Q", "#TZUTC+1|*|\ntime;Q"):
        assert read(down(header, "%F %H:%M", "h", 9), step="1 h", zone="Europe/Lisbon") == counting(6, 1)
    summer = down("Time (CET);Q", "%F %H:%M", "h", 9, "2024-07-01")
    assert "`timezone: Europe/Brussels`" in refusal(read, summer, "2024-07-01", "1 h", zone="UTC")
    assert read(summer, "2024-07-01", "1 h", zone="Europe/Oslo") == counting(6)
