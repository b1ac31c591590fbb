"""The unit that a column's heading states."""

import re
from itertools import pairwise

from ._cells import CellError, Column

#: In English, German, French and Spanish.
_SECOND = r"(?:s|se[ckg]s?|second[se]?s?|sekunden?|segundos?)"
_TIME_UNITS_S = {
    rf"(?:n|nano){_SECOND}|nanos": 1e-9,
    rf"(?:u|mi[ck]ro){_SECOND}": 1e-6,
    rf"(?:m|mill?i){_SECOND}": 1e-3,
    _SECOND: 1.0,
    r"mins?|mn|minute[ns]?|minutos?": 60.0,
    r"h|hrs?|hours?|std|stunden?|heures?|horas?": 3600.0,
    r"d|days?|tagen?|tage?|jours?|d[ií]as?|mjd|jd|doy": 86_400.0,
}
#: Words that are units, but unclear or of no use here. A lost µ leaves an odd letter before s.
_OTHER_TIME_UNITS = (
    r"m|[pcdk]s|[^a-z]+u?s(?:ecs?)?|(?:tick|sample|frame|week|month|year|yr)s?|"
    r"(?:pico|centi|deci)\w+"
)
#: What may stand before a unit in one word, as in "timems".
_STEM = r"^(?:.*(?:time|stamp|elapsed|epoch|zeit|temps|tiempo)(?:in)?|t(?=[mun]s$))(?=..)"
#: Where a count starts, which says nothing of its unit.
_ORIGIN = (
    r"\b(?:since|from|after|seit|depuis|desde)\b.*|\bof (?:the )?(?:day|week|year)\b|"
    r"\b(?:in|en|utc|ut|gmt|gps|unix|posix|epoch|local|elapsed|relative|decimal)\b"
)
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")


def time_unit_s(column: Column) -> float | None:
    """The seconds in one of the column's units, or None if the heading names none."""
    bracketed = [words for part in _BRACKETS.findall(column.title) if (words := _words(part))]
    units = {_seconds(words[0]) for words in bracketed if len(words) == 1} - {None}
    unclear = any(word.isdigit() for words in bracketed for word in words)
    if not units:
        plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _BRACKETS.sub(" ", column.title))
        words = [re.sub(_STEM, "", word) for word in _words(plain)]
        units = set(map(_seconds, words)) - {None}
        unclear |= bool(bracketed and not units)
        unclear |= any(re.fullmatch(_OTHER_TIME_UNITS, word) for word in words[1:] if not units)
        unclear |= any(a.isdigit() and _seconds(b) for a, b in pairwise(words))
    if unclear or len(units) > 1:
        raise _unknown(column, "ns, us, ms, s, min, h or days")
    return units.pop() if units else None


def check_decibels(column: Column) -> None:
    """Brackets may also give the carrier's frequency, or a remark once dB has been stated."""
    parts = [
        part.strip()
        for bracket in _BRACKETS.findall(column.title.lower())
        for part in re.split("[,;@]| at ", bracket)
    ]
    outside = _BRACKETS.sub(" ", column.title.lower())
    stated = re.search(r"db\b", outside) or any(
        re.fullmatch(r"(?:[a-z]+ )*(?:d ?b|d[eé][cz]ibels?)", part) for part in parts
    )
    if not stated and not all(re.fullmatch(r"[\d., ]+[mg]hz|-?", part) for part in parts):
        raise _unknown(column, "dB")


def check_share(column: Column) -> None:
    """For a heading that says neither percent nor fraction. P(A > a) names no unit."""
    if not all(re.fullmatch(r".*[<>≤≥].*|-?", part) for part in _BRACKETS.findall(column.title)):
        raise _unknown(column, "percent")


def _words(text: str) -> list[str]:
    spaced = text.lower().replace("\u03bc", "u").replace("_", " ")
    spaced = re.sub(r"\b(nano|micro|milli)[- ]", r"\1", spaced)
    return re.findall(r"\d+|[^\d\s.,;:/-]+", re.sub(_ORIGIN, " ", spaced))


def _seconds(word: str) -> float | None:
    return next((s for names, s in _TIME_UNITS_S.items() if re.fullmatch(names, word)), None)


def _unknown(column: Column, known: str) -> CellError:
    return CellError(None, f"the unit in {column.title[:60]!r} is not known; give it in {known}")
