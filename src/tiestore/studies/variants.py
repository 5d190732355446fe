"""The plans that the studies need, each a small change to the config.

A change that leaves the config as it is maps to ``base``, so no plan is solved twice.
"""

from dataclasses import dataclass

from tiestore.schema.config import Config
from tiestore.schema.system import Sharing, System
from tiestore.schema.unused import without_history_keys

POINT = "point"
LARGE = {"network": True, "network-no-limits": False}
"""The scalability study's plans, and whether each has line limits."""


@dataclass(frozen=True)
class Variant:
    system: System
    confidence: float | None
    """None holds no reserve: the point forecast is taken as certain."""


def percent(level: float) -> str:
    return f"{100 * level:.10g}"


class Variants:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.by_name = {"base": Variant(without_history_keys(config), config.confidence)}
        studies, planning = config.studies, config.planning
        modes: tuple[Sharing, ...] = ("none", "deliverable", "unlimited")
        self.sharing = {mode: self._add(f"sharing-{mode}", sharing=mode) for mode in modes}
        self.by_name[POINT] = Variant(without_history_keys(config), None)
        self.robustness = {"point-based": POINT, "interval-based": "base"}
        self.confidence = {
            level: self._add(f"confidence-{percent(level)}", level)
            for level in sorted({config.confidence, *studies.confidence})
        }
        self.segments = {
            count: self._add(f"segments-{count}", segments=count)
            for count in sorted({planning.segments, *studies.segments})
        }
        self.conservatism = {
            hours: self._add(f"conservatism-{hours}", conservatism_h=hours)
            for hours in sorted({planning.conservatism_h, *studies.conservatism_h})
        }
        self.replay = {
            "point-based": POINT,
            "no sharing": self.sharing["none"],
            "4-hour": self._add("conservatism-4", conservatism_h=4),
            "24-hour": self._add("conservatism-24", conservatism_h=24),
        }
        if "base" not in self.replay.values():
            self.replay["base"] = "base"
        regions = self.by_name["base"].system.regions
        has_units = bool(config.links) and any(
            regions[end].thermal for end in (config.links[0].source, config.links[0].target)
        )
        self.scalability = list(LARGE) if has_units else []

    def _add(self, name: str, confidence: float | None = None, **planning: object) -> str:
        base = self.by_name["base"]
        variant = Variant(base.system.changed(planning=planning), confidence or base.confidence)
        if variant == base:
            return "base"
        self.by_name[name] = variant
        return name
