"""What a sizing's bound leaves out, said with the result."""

from tiestore.formats.case import Case
from tiestore.schema.system import Planning


def sizing_notes(case: Case) -> list[str]:
    system, notes = case.system, []
    offers = [offer for region in system.regions.values() for offer in region.technologies]
    if any(offer.ageing and offer.ageing.form == "soc_segments" for offer in offers):
        notes.append(
            "ageing.form: soc_segments needs binaries, so a sizing ages storage by cycle_depth."
        )
    if system.planning != Planning():
        notes.append(
            "The bound holds no reserve and uses the true cost curve, so "
            "`planning` does not change it."
        )
    if (
        system.solver.name != "highs"
        or system.solver.options
        or system.solver.formulation != "fast"
    ):
        notes.append(
            "The bound is an LP, solved by HiGHS in blocks; of `solver`, it uses "
            "gap, time_limit_s and threads."
        )
    if gaps := int((case.days["gap_h"] > 0).sum()):
        notes.append(
            f"History has {gaps} gap(s). The bound lets storage fill during each, and no rule "
            "reaches across one, so many gaps flatter small storage."
        )
    return notes
