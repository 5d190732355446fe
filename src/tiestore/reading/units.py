"""Units as people spell them. The schema uses this, so it stays free of pandas."""

import re
import unicodedata
from dataclasses import dataclass

_MW = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
_TIMES = {"千": 1e3, "万": 1e4, "百万": 1e6, "亿": 1e8}
_SPELLINGS = {
    "萬": "万",
    "億": "亿",
    "千瓦小?[时時]|(?<=[万亿])度": " kwh ",
    "兆瓦小?[时時]": " mwh ",
    "千瓦|瓩": " kw ",
    "兆瓦": " mw ",
    "吉瓦": " gw ",
    "kilowatts?|квт": "kw",
    "megawatts?|мвт": "mw",
    "gigawatts?|гвт": "gw",
    r"\bwatts?": "(w)",
    r"\(w\)[- ]?hours?": "(wh)",
    r"(?<=[kmg]w)[-·⋅*. ]?(hours?|stunden?|h|ч)(?![a-z0-9])": "h",
    r"(?<=w)h/h\b": "",
    r"(?<=wh)/\d+ ?(min|分)\w*": "",
    r"\b([kmg]?w)/\1p?\b|per[- _]unit|标幺值?": " pu ",
}
_POWER = re.compile(
    r"(?:(?P<word>百万|[千万亿])|[x×*]? ?10\^(?P<exponent>\d)|(?<![a-z])[x×*] ?(?P<tens>10+))? *"
    r"(?<![a-z])(?:(?P<base>[kmg]?w)(?P<hours>h)?(?:el?|ac|dc)?|p\.?u\.?)(?![a-z/])"
)
_CURRENCY = r"[$€£¥元円]|(?<![a-z])(?:eur|euros?|usd|gbp|cny|rmb|jpy|aud|cad|[nsd][oek]k|chf|ct)"
_QUANTITY = r"(?:power|output|load|demand|energy|leistung|wind|pv|solar|\bp|[\u4e00-\u9fff)]) ?"
_OTHER = re.compile(
    r"°\s?[cf]?|deg(rees?)?[ _]?(c|f|celsius)?|[cfk%]|(m|km)/[sh]|mph|knots|[hk]?pa|mbar|atm|[cm]?m"
    rf"|[km]?(wh?|j)/m\^?2|lux|cd/m2|tenths|days|[km]?(var|va|v)|hz|({_CURRENCY}) ?/ ?\w+",
    re.IGNORECASE,
)
PRICE_WORD = re.compile(r"price|preis|prix|precio|cost|lmp|tariff|[价価]", re.IGNORECASE)


@dataclass(frozen=True)
class Unit:
    name: str
    size_mw: float | None = None
    """What 1 is in MW, or in MWh for an energy. None for any other quantity, and per unit."""
    is_energy: bool = False


MW, PER_UNIT = Unit("MW", 1.0), Unit("pu")


def _normal(text: str) -> str:
    text = re.sub("(?<=10)[³⁴⁶⁸]", r"^\g<0>", text[:500])
    text = re.sub(r"(?<=[a-z]{2})(?=[kMG]W)", " ", unicodedata.normalize("NFKC", text)).lower()
    for spelling, usual in _SPELLINGS.items():
        text = re.sub(spelling, usual, text)
    return text


def _as_unit(found: re.Match[str], tens: str | None = None) -> Unit:
    if not found["base"]:
        return PER_UNIT
    name = found["base"].upper().replace("K", "k") + (found["hours"] or "")
    times = 10.0 ** int(found["exponent"] or 0) * int(found["tens"] or tens or 1)
    prefix = found["word"] or (f"{times:.0f} " if times > 1 else "")
    size_mw = _MW[found["base"]] * times * _TIMES.get(found["word"], 1)
    return Unit(prefix + name, size_mw, bool(found["hours"]))


def parse_unit(text: str) -> Unit | None:
    """The unit that is the whole of ``text``, such as ``[万kWh]``, ``10 MW`` or ``m/s``."""
    bare = re.sub(r"^(in )?[(\[【 ]*|(平均)?[)\]】 ]*$", "", _normal(text).strip())
    tens = re.match(r"10+(?![\d^])", bare := re.sub(r"(?<=\d),(?=000)", "", bare))
    if found := _POWER.fullmatch(bare, tens.end() if tens else 0):
        return _as_unit(found, tens[0] if tens else None)
    own = unicodedata.normalize("NFKC", text).strip("()[] ")
    return Unit(own) if _OTHER.fullmatch(own) else None


def unit_in(text: str, with_ratings: bool = False) -> Unit | None:
    """The last unit in a name or phrase. One after a number, as in "50 MW farm", is a rating."""
    normal = _normal(text)
    for found in reversed(list(_POWER.finditer(normal))):
        before = normal[: found.start()].rstrip()
        is_rate = re.search(rf"(?:{_CURRENCY}|(?<![a-z])per)[ _/]*$", before) or (
            before.endswith("/") and not re.search(rf"{_QUANTITY}/$", before)
        )
        if is_rate or (found["hours"] and PRICE_WORD.search(before)):
            return _bracketed(text) or Unit(f"per {_as_unit(found).name}")
        # A lone W may be the west.
        is_lone = found["base"] == "w" and not found["word"]
        if is_lone and not re.search(r"([(\[/]|\bin|power|output|energy|功率)_?$", before):
            continue
        if with_ratings or not re.search(r"(?<![\w.])[0-9.,]*[0-9]$", before):
            return _as_unit(found)
    return _bracketed(text)


def _bracketed(text: str) -> Unit | None:
    """A unit of something other than power, in brackets or as the last word."""
    text = unicodedata.normalize("NFKC", text[:500])
    last = [word for word in text.split()[-1:] if re.search("[/°%]", word)]
    for part in (
        *re.findall(r"[(\[]([^()\[\]]+)[)\]]", text)[::-1],
        *last,
        *re.findall(r"\bin (.+)", text),
    ):
        if _OTHER.fullmatch(part.strip()):
            return Unit(part.strip())
    return None
