"""Tell the date on which a report or forecast was made from the date that it is about."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum

from tiestore.reading.dates import dates_in


class Subject(IntEnum):
    """What a date is of, from the likeliest to be the data's."""

    DATA = 0
    UNSAID = 1
    REPORT = 2
    """Publishers use "report date" both ways."""
    ISSUE = 3


_LABELS = {
    Subject.ISSUE: r"\bcreat|\bgenerated|\bexport(ed| ?(date|time))|download|\bprint|updat|publish"
    r"|publica|\bissu|release(d| ?date| ?time)|\bprepared|\bproduced|compiled|retriev|extracted"
    r"|modifi|last ?change|submi[ts]|\bposted|\bmade\b|vintage|\brun ?(date|time|at|on|hour)|^run$"
    r"|\binit\b|initiali[sz]|\borigin\b|base ?time|ref(erence)? ?time|erstellt|erzeugt|veröffentl"
    r"|\bstand\b|emisi[oó]n|emiss(ione|ão)|[ée]mis\b|édité|généré|generado|actualiz|mise à jour"
    r"|[导導]出|打印|生成|更新|制表|[发發][布佈]|[填起上]报|作成|発表|発行",
    Subject.DATA: r"target|\bvalid(ity)?\b|deliver|settlement|operati(ng|onal)|trad(e|ing)"
    r"|effective|market ?da|\bdata (date|day|of)|date of data|\bfor\W*$|liefer|\bfür\W*$|entrega"
    r"|livraison|数据|运行|目标|対象",
    Subject.REPORT: r"report(ing|ed)? ?(date|time|on)|date of report|\bas (of|at)\b|\bdated\b"
    r"|forecast ?(date|time)|berichtsdatum|报[告表]日期",
}
_OTHER_DAY = re.compile(
    r"(previous|preceding|next|following|prior) day|yesterday|tomorrow|vortag|folgetag"
    r"|veille|lendemain|d[ií]a (anterior|siguiente)|[昨前次翌明]日",
    re.IGNORECASE,
)
_DONE_ON = re.compile(r"\w{2,}[^e\W]ed( on| at)?\W*$", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"\W{0,3}(?:at |T)?(?!0?0:00|24:00)\d\d?:\d\d")


def subject_of(label: str) -> Subject:
    """``label`` is a column's name in words, or the text that leads up to a date."""
    said = (
        (found.end(), subject)
        for subject, pattern in _LABELS.items()
        for found in re.finditer(pattern, label.strip(), re.IGNORECASE)
    )
    # In "published prices for", the last word decides.
    return max(said, default=(0, Subject.UNSAID))[1]


@dataclass(frozen=True)
class TitleDate:
    text: str
    subject: Subject


def title_dates(preamble: list[list[str]]) -> list[TitleDate]:
    """The dates above a table, each judged by the words that lead up to it."""
    rows = [[unicodedata.normalize("NFKC", cell) for cell in row if cell] for row in preamble]
    is_of_other_day = any(_OTHER_DAY.search(cell) for row in rows for cell in row)
    dates = []
    for above, row in zip([[], *rows], rows, strict=False):
        line, start = "\t".join(row), 0
        for found in dates_in(line):
            lead, start = line[start : found.start()], found.end()
            subject = subject_of(lead.rstrip("\t :").rpartition("\t")[2])
            if subject == Subject.UNSAID and len(above) == len(row) and not dates_in(str(above)):
                # Keys may stand in a row of their own, over their values.
                subject = subject_of(above[line.count("\t", 0, start)])
            if subject == Subject.UNSAID and (bracket := re.match(r" ?\(\D+\)", line[start:])):
                subject = subject_of(bracket[0])
            is_event = _TIME_OF_DAY.match(line, start) or _DONE_ON.search(lead)
            if subject == Subject.UNSAID and is_event:
                subject = Subject.REPORT
            if is_of_other_day and subject != Subject.DATA:
                subject = Subject(min(subject + 1, Subject.ISSUE))
            dates.append(TitleDate(found[0], subject))
    return dates
