"""Bytes to text, for tables and YAML alike."""

import codecs
import re
import unicodedata

from tiestore.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# A header's few words tell the East Asian pages apart better than any statistics.
_COMMON_WORDS = {
    "gb18030": "时间|時間|时刻|時刻|日期|负荷|功率|出力|单位|风电|光伏|电量|万千瓦",
    "cp932": "時間|時刻|日時|日付|年月日|単位|需要|実績|供給|太陽光|風力|電力|万kW",
    "cp950": "時間|日期|負載|功率|單位|發電|風力",
    "cp949": "시간|일시|날짜|단위|전력|수요|발전",
}
_OTHER_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp949", "cp950", "cp850"]


def decode(raw: bytes, source: object, encoding: str | None = None) -> tuple[str, str, bool]:
    """The text with plain line ends, its encoding, and whether that was only a guess."""
    known = encoding or _evident_encoding(raw)
    used = known or _likely_code_page(raw)
    try:
        text = raw.decode(used, "strict" if known else "surrogateescape")
    except UnicodeError:
        raise InputError(
            f"{source}: this is not {used} text. Save it as UTF-8, or correct its `encoding`."
        ) from None
    if not known:
        text = _STRAY_BYTE.sub(_as_western, text)
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    if re.search(r"[\x00-\x08]", text[:100_000]) or "\x00" in text:
        raise InputError(f"{source}: this is not text, or it is damaged. Export it again.")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text, used, known is None


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _evident_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    head = raw[:4000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8" if _decoded(raw, "utf-8") is not None else None


def _likely_code_page(raw: bytes) -> str:
    """A table has few words, too few for statistics, so the two commonest pages are tried first."""
    lines = (line for line in raw[:2_000_000].splitlines()[:-1] or [raw] if not line.isascii())
    sample = b"\n".join(list(lines)[:200]) or raw
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(as_utf8))
    if sum(not char.isascii() for char in as_utf8) > 3 * strays:
        # UTF-8 with a few letters typed into it by an older editor.
        return "utf-8"
    for page, words in _COMMON_WORDS.items():
        if re.search(words, _decoded(sample, page) or "") and _decoded(raw, page):
            return page
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if max(map(len, runs)) <= 2 and _decoded(raw, "cp1252") and not _is_chinese(sample, 2):
        return "cp1252"
    if _is_chinese(sample, 1) and _decoded(raw, "gb18030"):
        return "gb18030"

    from charset_normalizer import from_bytes

    for match in from_bytes(sample, cp_isolation=["cp1252", "gb18030", *_OTHER_PAGES]):
        if _decoded(raw, match.encoding):
            return match.encoding
    return "cp1252" if _decoded(raw, "cp1252") else "latin-1"


def _is_chinese(sample: bytes, fewest: int) -> bool:
    """Other pages' letters may also pair up as GBK, but seldom as its common characters."""
    text = _decoded(sample, "gb2312") or _decoded(sample, "gbk") or ""
    letters = [char for char in text if not char.isascii() and char.isalpha()]
    if any(re.finditer(r"[a-z][\u4e00-\u9fff][a-z]", text)):
        return False
    common = [
        char
        for char in letters
        if unicodedata.name(char, "").startswith("CJK")
        and b"\xb0\xa1" <= char.encode("gb2312", "ignore") <= b"\xd7\xf9"
    ]
    return len(common) >= max(fewest, 0.8 * len(letters))


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeError:
        return None
