"""What a column's heading says that it holds. A heading with any other word says nothing."""

import re
import unicodedata

from ._cells import Column, TableError

#: Words that may stand beside a quantity's name without making it another quantity.
_NEUTRAL = (
    r"\d+ [mg]hz|\d+ \d+ [mg]hz|db(?: ?(?:m|w|fs|hz|uv))?|de[cz]ibels?|lin|linear|[mu]?[wv]|at|in|"
    r"rain|excess|total|path|depth|atmospheric|beacon|carrier|rx|received?|measured|mean|avg|"
    r"estimated?|est|k[au]|band|(?:up|down)?link|exceeded|value"
)
_TIME = r"(?!.*\b(?:lock|since (?:last|lock)|out)\b)"
#: Patterns for a heading's words, by quantity, the best first.
TIME = (
    ("time", "time s"),
    ("time", _TIME + r"(?:time|t|elapsed|zeit|temps|tiempo)\b.*|s|secs?|seconds|ms|minutes|hours"),
    ("time", _TIME + r"(?!date\b).*(?:time|\b(?:utc|epoch|hhmmss)\b).*"),
    ("time", r".*\bdate\b.*"),
)
ATTENUATION = (
    ("attenuation", "attenuation(?: db)?"),
    ("attenuation", r"~(?:att?enua[ct]ion|att|atten|attn|fade|fading|dampfung)~|a(?: db)?"),
    ("attenuation", r"~loss~db~|~(?:rain|path|excess) loss~"),
)
READING = (
    *ATTENUATION,
    ("esn0", r"~es ?n ?[0o]~"),
    ("esn0", r"~(?:snr|s n|cnr|c n|mer|sinr|signal to noise(?: ratio)?)~"),
    ("level", r"~(?:eb ?n ?[0o]|c ?n ?[0o]|rssi|rsl|rsrp)~|(?:rx|beacon) dbm"),
    ("level", r"(?=.*\bdb)~(?:(?:signal|level|power|pwr|strength)~)+"),
)
#: A modem's margin follows its choice of code, so it is a level only if the user chooses it.
CHOSEN = (("level", r".*\bmargin\b.*"), *READING)
_SHARE = r"(?:(?:of|the|time|year|exceedance|ccdf|a)~)*"
SHARE = (
    ("percent", "percent exceeded"),
    ("percent", rf"~{_SHARE}(?:p )?(?:percent|percentage|pct|%)~{_SHARE}"),
    ("fraction", rf"~{_SHARE}fraction~{_SHARE}"),
    ("", rf"~(?:p|prob|probability|exceedance|exceeded|ccdf)~{_SHARE}"),
)
#: In place of a quantity, these have the cells that mean a loss of lock.
_LOST = r"(?:un|no|not) ?lock.*|lost|search.*"
LOCK = (
    (rf"0\.?0*|false|no?|off|{_LOST}", r"~(?:demod )?(?:lock(?:ed)?|sync)(?: stat\w+| flag)?~"),
    (rf"1\.?0*|true|y|yes|on|{_LOST}", r"~(?:loss of lock|lock los[st]|lol|unlock(?:ed)?)~"),
    (_LOST, "status|state"),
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

Patterns = tuple[tuple[str, str], ...]


def words(heading: str) -> str:
    """A heading in plain lower-case words: "Atténuation_(dB)" gives "attenuation db"."""
    plain = unicodedata.normalize("NFKD", heading).encode("ascii", "ignore").decode()
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[a-z])(?=dB|[A-Z]$)", " ", plain)
    return re.sub(r"\bd b", "db", " ".join(re.findall(r"[a-z]+|\d+|%", spaced.lower())))


def find(headings: list[str], patterns: Patterns) -> tuple[str, list[int]]:
    """The best quantity that any heading names, and their places. In a pattern, ~ is neutral."""
    forms = [(words(h), words(re.sub(_BRACKETS, " ", h))) for h in headings]
    for quantity, pattern in patterns:
        whole = re.compile(pattern.replace("~", rf"(?: ?\b(?:{_NEUTRAL})\b)* ?"))
        if places := [i for i, both in enumerate(forms) if any(map(whole.fullmatch, both))]:
            return quantity, places
    return "", []


def holding(quantity: str | None) -> Patterns:
    """Once the user has named the quantity, the only column beside the time will do too."""
    other = (quantity or "", r"(?!.*(?:time|date|utc)|[ts]\b).*")
    return (*(p for p in READING if p[0] == quantity), other) if quantity else READING


def time_unit(column: Column) -> str | None:
    """None if the heading names no unit."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", column.heading).lower().replace("\u03bc", "u")
    text = re.sub(_NO_UNIT, "", text)
    parts = re.findall(r"[^\s.,;:/()\[\]{}-]+", text)
    units = {u for part in parts for u, names in _TIME_UNITS.items() if re.fullmatch(names, part)}
    if len(units) > 1 or "unknown" in units or (not units and re.search(r"[(\[{]\s*\w", text)):
        raise TableError(None, f"the unit in {column.name} is not known", "time_unit")
    return units.pop() if units else None


def check_unit(column: Column, setting: str) -> None:
    """Refuses a linear scale, and brackets with more than dB, a remark, or A > a."""
    brackets = words(" ".join(b for b in re.findall(_BRACKETS, column.heading) if ">" not in b))
    is_linear = re.search(r"\b(?:lin|linear|[mu]?[wv])\b", words(column.heading))
    if is_linear or not re.fullmatch(rf"(?: ?\b(?:{_NEUTRAL})\b)*", brackets):
        raise TableError(None, f"the unit in {column.name} is not known", setting)
