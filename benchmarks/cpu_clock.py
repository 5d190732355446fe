"""Make a solve's time limit count CPU seconds, so that the machine's other work does not matter."""

import time
from types import SimpleNamespace
from typing import Any

import highspy

from tiestore.solve.backends import engine, highs
from tiestore.solve.backends.outcome import Stop


class _OnCpuTime(highspy.Highs):
    """HiGHS's own limit is on the wall clock. This one interrupts a MILP, and lets an LP finish."""

    def setOptionValue(self, option: str, value: Any) -> highspy.HighsStatus:
        if option != "time_limit":
            return super().setOptionValue(option, value)
        deadline = time.process_time() + float(value)
        self.cbMipInterrupt.clear()
        self.cbMipInterrupt.subscribe(lambda event: event.interrupt(time.process_time() > deadline))
        return highspy.HighsStatus.kOk


def count_cpu_seconds() -> None:
    """For the rest of this process, which must solve with HiGHS on one thread."""
    engine.time = SimpleNamespace(monotonic=time.process_time)
    highspy.Highs = _OnCpuTime
    highs._STOPS[highspy.HighsModelStatus.kInterrupt] = Stop.TIME
