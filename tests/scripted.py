"""Replays that a test writes by hand, so that judging them does not depend on the operator."""

from collections import defaultdict

import numpy as np
from operated import told
from systems import sized

from tiestore.results.proof import Proof
from tiestore.simulate.replay import Replay
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.recommendation import replayed_plan
from tiestore.sizing.recommend.trials import trials_of


def hourly_log(case, first_mwh=0, **columns):
    """Only region a has storage. What is not given is zero; a unit with output is online."""
    hours, stores = case.days.sizes["hour"], len(case.system.regions["a"].technologies)
    log = defaultdict(lambda: np.zeros((hours, len(case.system.regions))))
    log |= {name: np.zeros((hours, stores)) for name in ("charge", "discharge")}
    log |= {"flow": np.zeros((hours, 0)), "supplied": np.zeros((hours, 0))}
    log |= {
        name: np.reshape(each, (hours, np.size(each) // hours)).astype(float)
        for name, each in columns.items()
    }
    log.setdefault("unit_online", 1.0 * (log["unit_mw"] > 0))
    log["energy"] = first_mwh + np.cumsum(log["charge"] - log["discharge"], axis=0)
    log["first_mwh"] = np.full((1, stores), float(first_mwh))
    return log


def script(monkeypatch, operate):
    """``operate(case, sizes, policy)`` gives the arguments of ``hourly_log``."""

    def run(case, inputs, sizes, policy, *_, **__):
        return Replay(sizes, policy, hourly_log(case, **operate(case, sizes, policy)))

    monkeypatch.setattr(Replay, "run", run)


def judged(monkeypatch, case, bound=None, modules=0, **columns):
    script(monkeypatch, lambda *_: columns)
    with trials_of(case, told(case)) as trials:
        (trial,) = trials.run([(sized(case, modules), Policy(0.9))])
    return replayed_plan(case, trial, Proof(status="feasible", bound=bound))
