"""What a column's heading says that it holds. A heading with any other word says nothing."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ._cells import Column, TableError


class Rule(NamedTuple):
    """A heading has this meaning if its words fit both patterns."""

    meaning: str
    #: All of the words that are not neutral.
    gist: str = ".*"
    #: Found among all of the words.
    context: str = ""


#: The best first.
Rules = tuple[Rule, ...]

#: Words that may stand beside a quantity's name without making it another quantity.
_NEUTRAL = re.compile(
    r"\b(?:(?:\d+ )?\d+ [mg]hz|db(?: ?(?:m|w|fs|hz|uv))?|de[cz]ibels?|lin|linear|[mu]?[wv]|at|in|"
    r"rain|excess|total|path|depth|atmospheric|beacon|carrier|rx|received?|measured|mean|avg|"
    r"estimated?|est|k[au]|band|(?:up|down)?link|exceeded|value)\b"
)
#: Longer text names no quantity. That bounds the time that a rule can take.
_LONGEST = 200
_TIME = r"^(?!.*\b(?:lock|since (?:last|lock)|out)\b)"
_BARE_UNIT = "m?s|secs?|seconds|minutes|hours"
TIME = (
    Rule("time", context="^time s$"),
    Rule("time", context=_TIME + rf"(?:time|t|elapsed|zeit|temps|tiempo)\b|^(?:{_BARE_UNIT})$"),
    Rule("time", context=_TIME + r"(?!date\b).*(?:time|\b(?:utc|epoch|hhmmss)\b)"),
    Rule("time", context=r"\bdate\b"),
)
ATTENUATION = (
    Rule("attenuation", context="^attenuation(?: db)?$"),
    Rule("attenuation", "att?enua[ct]ion|att|atten|attn|fade|fading|dampfung"),
    Rule("attenuation", context="^a(?: db)?$"),
    Rule("attenuation", "loss", r"loss .*\bdb\b|\b(?:rain|path|excess) loss"),
)
READING = (
    *ATTENUATION,
    Rule("esn0", "es ?n ?[0o]"),
    Rule("esn0", "snr|s n|cnr|c n|mer|sinr|signal to noise(?: ratio)?"),
    Rule("level", "eb ?n ?[0o]|c ?n ?[0o]|rssi|rsl|rsrp"),
    Rule("level", context="^(?:rx|beacon) dbm$"),
    Rule("level", "(?:signal|level|power|pwr|strength| )+", r"\bdb"),
)
#: A modem's margin follows its choice of code, so it is a level only if the user chooses it.
CHOSEN = (Rule("level", context=r"\bmargin\b"), *READING)
#: Enough to offer a column in a question, but not to use it.
LIKELY = (
    *READING,
    Rule("attenuation", context="attenuation"),
    Rule("esn0", context=r"snr|cnr|sinr|es ?n ?[0o]|\b(?:[cs] n|mer)\b"),
    Rule("level", context=r"rss|rsl|\bdb ?m\b"),
)
_OF_TIME = "(?:of|the|time|year|exceedance|ccdf|a| )*"
SHARE = (
    Rule("percent", context="^percent exceeded$"),
    Rule("percent", f"{_OF_TIME}(?:p )?(?:percent|percentage|pct|%){_OF_TIME}"),
    Rule("fraction", f"{_OF_TIME}fraction{_OF_TIME}"),
    Rule("", f"(?:p|prob|probability|exceedance|ccdf){_OF_TIME}"),
    Rule("", _OF_TIME, "^exceeded"),
)
#: The meaning of these is a pattern for the cells that say that lock is lost.
_LOST = r"(?:un|no|not) ?lock.*|lost|search.*"
LOCK = (
    Rule(
        rf"0+(?:[.,]0*)?|false|no?|off|{_LOST}",
        r"(?:demod )?(?:lock(?:ed)?|sync)(?: stat\w+| flag)?",
    ),
    Rule(rf"1(?:[.,]0*)?|true|y|yes|on|{_LOST}", "loss of lock|lock los[st]|lol|unlock(?:ed)?"),
    Rule(_LOST, context="^(?:status|state)$"),
)

_SECOND = r"(?:s|se[ckg]s?|second[se]?s?|sekunden?|segundos?)"
_TIME_UNITS = {
    "ns": rf"(?:n|nano){_SECOND}|nanos",
    "us": rf"(?:u|mi[ck]ro){_SECOND}|micros",
    "ms": rf"(?:m|mill?i){_SECOND}",
    "s": _SECOND,
    "min": r"mins?|mn|minute[ns]?|minutos?",
    "h": r"h|hrs?|hours?|std|stunden?|heures?|horas?",
    "days": r"d|days?|tagen?|tage?|jours?|d[ií]as?|mjd|jd|doy",
    "hhmmss": "hhmmss",
    "unknown": r"\d.*|m|\W*[^a-z]u?s|[pcdk]s|(?:tick|frame|week|month|year)s?|samples|pico\w*",
}
#: What a heading of time may say besides its unit, such as where the count starts.
_NO_UNIT = (
    r"\b(?:since|from|after|seit|depuis|desde)\b.*|\bof (?:the )?(?:day|week|year)\b|"
    r"time(?:stamp)?|elapsed|epoch|zeit|temps|tiempo|^t(?=[mun]s$)|(?<=nano|icro|illi)[- ](?=s)|"
    r"\b(?:in|en|utc|ut|gmt|gps|unix|posix|local|relative|decimal)\b"
)
_BRACKETS = r"[(\[{][^)\]}]*[)\]}]?"


def words(heading: str) -> str:
    """A heading in plain lower-case words: "Atténuation_(dB)" gives "attenuation db"."""
    plain = unicodedata.normalize("NFKD", heading).encode("ascii", "ignore").decode()
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z])(?=dB|[A-Z]$)", " ", plain)
    return re.sub(r"\bd b", "db", " ".join(re.findall(r"[a-z]+|\d+|%", spaced.lower())))


def find(headings: Sequence[str], rules: Rules) -> tuple[str, list[int]]:
    """The best meaning that any heading has, with or without its brackets, and their places."""
    forms = [
        (place, " ".join(_NEUTRAL.sub("", form).split()), form)
        for place, heading in enumerate(headings)
        if 0 < len(heading) <= _LONGEST
        for form in {words(heading), words(re.sub(_BRACKETS, " ", heading))}
    ]
    for rule in rules:
        if places := {
            place
            for place, gist, form in forms
            if re.fullmatch(rule.gist, gist) and re.search(rule.context, form)
        }:
            return rule.meaning, sorted(places)
    return "", []


def holding(quantity: str | None) -> Rules:
    """Once the user has named the quantity, the only column beside the time will do too."""
    other = Rule(quantity or "", context=r"^(?!.*(?:time|date|utc)|[ts]\b)")
    return (*(r for r in READING if r.meaning == quantity), other) if quantity else READING


def time_unit(column: Column) -> str | None:
    """None if the heading names no unit."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", column.heading).lower()
    text = re.sub(_NO_UNIT, "", text.replace("\u03bc", "u"))
    parts = re.findall(r"[^\s.,;:/()\[\]{}-]+", text)
    units = {u for part in parts for u, names in _TIME_UNITS.items() if re.fullmatch(names, part)}
    if len(units) > 1 or "unknown" in units or (not units and re.search(r"[(\[{]\s*\w", text)):
        raise TableError(None, f"the unit in {column.name} is not known", time_unit="")
    return units.pop() if units else None


def check_unit(column: Column, **settings: str) -> None:
    """Refuses a linear scale, and brackets with more than dB, a remark, or A > a."""
    brackets = words(" ".join(b for b in re.findall(_BRACKETS, column.heading) if ">" not in b))
    is_linear = re.search(r"\b(?:lin|linear|[mu]?[wv])\b", words(column.heading))
    if is_linear or _NEUTRAL.sub("", brackets).strip():
        raise TableError(None, f"the unit in {column.name} is not known", **settings)
