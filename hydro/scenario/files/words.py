"""What headers and month names mean, in the main European languages."""

import functools
import re
import unicodedata

from hydro.scenario.files.cells import Cell, as_text

# Without accents. A word may have two meanings: `time` is an hour in Norwegian, and `mm` a month or a minute.
_WORDS = {
    "date": "date datetime timestamp time datum data dato fecha datahora fechahora zeit zeitstempel tid tidspunkt "
    "paivamaara pvm tarih дата 日期",
    "year": "year yr yyyy ano agno anio anyo annee an jahr anno ar aar jaar rok vuosi ev yil год 年",
    "month": "month mon mo mm mes mois monat mese maned manad mnd maand miesiac mesic mesiac kuukausi honap luna ay "
    "месяц 月",
    "week": "week wk weekno weeknumber isoweek weekofyear semana semaine woche kw kalenderwoche settimana uke uge "
    "vecka viikko tydzien tyden het hafta неделя",
    "day": "day dd dy dayofmonth dayofyear doy julianday dia jour tag giorno dag dzien den paiva nap zi gun день 日",
    "hour": "hour hours hr hh he hourending hourbeginning hora horas heure heures stunde ora ore time zeit uhrzeit tid "
    "uur timme timer tunti godzina godz hodina saat klokkeslett час 时 時",
    "minute": "minute minutes min mi mn mm minuto minutos minut minutt minuut minuta",
    "period": "period periods periode periodo interval intervalo intervallo intervall tp sp isp mtu ptu slot block "
    "halfhour quarterhour viertelstunde kwartier okres perioda",
    "start": "start starting from begin beginning von anfang beginn desde inicio debut inizio dal fra fran van od",
    "end": "end ending ended until to he bis ende hasta fin fim ate fine til till tot do slutt slut",
    "zone": "tzcd tz timezone",
    "unit": "unit units uom unitname unitofmeasure einheit parametereinheit enhet enhed unidad unidades unidade unite "
    "unita eenheid jednostka jednotka yksikko",
    "currency": "currency wahrung waehrung moneda moeda devise valuta waluta mena",
    "flag": "flag flags status sym symbol qual quality qualidade qualitat qc code cd estado",
}
_MEANINGS = {meaning: frozenset(words.split()) for meaning, words in _WORDS.items()}

# How month names begin in English, Spanish, Portuguese, French, German, Italian, Dutch and the Nordic languages.
_MONTH_STEMS = (
    "jan ene gen|feb fev|mar mrz mrt maar maer|apr abr avr|may mai mag maj mei|jun juin giu|jul juil lug|aug ago aou|"
    "sep set|oct okt out ott|nov|dec dez dic des"
)
# Polish, Czech, Finnish, Romanian, Turkish and Russian, whose stems would match too many other words.
_MONTH_NAMES = (
    "styczen stycznia leden ledna tammikuuta ianuarie ocak январь января|"
    "luty lutego unor unora helmikuuta subat февраль февраля|"
    "brezen brezna maaliskuuta март марта|"
    "kwiecien kwietnia duben dubna huhtikuuta nisan апрель апреля|"
    "kveten kvetna toukokuuta маи мая|"
    "czerwiec czerwca cerven cervna kesakuuta iunie haziran июнь июня|"
    "lipiec lipca cervenec cervence heinakuuta iulie temmuz июль июля|"
    "sierpien sierpnia srpen srpna elokuuta agustos август августа|"
    "wrzesien wrzesnia zari syyskuuta eylul сентябрь сентября|"
    "pazdziernika rijen rijna lokakuuta ekim октябрь октября|"
    "listopada listopadu marraskuuta noiembrie kasim ноябрь ноября|"
    "grudzien grudnia prosinec prosince joulukuuta aralik декабрь декабря"
)
_STEMS = {stem: month for month, stems in enumerate(_MONTH_STEMS.split("|"), 1) for stem in stems.split()}
_NAMES = {
    name[:length]: month
    for month, names in reversed(list(enumerate(_MONTH_NAMES.split("|"), 1)))
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] not in _STEMS
}
ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


def fold(name: Cell) -> str:
    """A header without its letter case and spacing."""
    return re.sub(r"[\s_\u200b\ufeff]+", "", unicodedata.normalize("NFKC", as_text(name)).casefold())


def before_bracket(name: Cell) -> str:
    return re.split(r"[(\[]", as_text(name))[0]


def _unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).replace("ı", "i")


@functools.lru_cache(maxsize=4096)
def _bare(name: Cell) -> str:
    return _unaccented(fold(before_bracket(name))[:60]).strip(".:#")


def means(name: Cell, meaning: str) -> bool:
    """Whether a header is a word for that, and nothing more."""
    return _bare(name) in _MEANINGS[meaning]


def words_of(name: Cell) -> list[str]:
    """`OPR_HR` is opr and hr; `DeliveryHour` is delivery and hour."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", _unaccented(as_text(name)[:200]))
    return re.findall(r"[^\W\d_]+", spaced.casefold())


def mentions(name: Cell, meaning: str) -> bool:
    """Whether a word for that is among those of a header."""
    return means(name, meaning) or not _MEANINGS[meaning].isdisjoint(words_of(name))


@functools.lru_cache(maxsize=1024)
def month_number(name: str) -> int | None:
    plain = _unaccented(name.casefold()).rstrip(".")
    return _NAMES.get(plain) or _STEMS.get(plain[:4]) or _STEMS.get(plain[:3])
