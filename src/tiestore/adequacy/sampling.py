"""Run blocks of samples, on several cores."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

import numpy as np

from tiestore.adequacy.arrays import Run, SystemArrays, new_run
from tiestore.adequacy.compiled import needs_compiling
from tiestore.adequacy.counting import count_block
from tiestore.adequacy.tally import BLOCK, REGIONS, Counts, Tally

log = logging.getLogger(__name__)

Result = TypeVar("Result")
Samples = TypeVar("Samples", range, np.ndarray)
_QUEUED_A_CORE = 8


def over_blocks(
    fleet: SystemArrays, samples: Samples, cores: int, work: Callable[[Run, Samples], Result]
) -> Iterator[Result]:
    """In order. Compiled code lets go of Python's lock, so threads are enough."""
    mine = threading.local()

    def in_own_room(block: Samples) -> Result:
        if not hasattr(mine, "run"):
            mine.run = new_run(fleet)
        return work(mine.run, block)

    blocks = (samples[start : start + BLOCK] for start in range(0, len(samples), BLOCK))
    if cores == 1:
        yield from map(in_own_room, blocks)
        return
    with ThreadPoolExecutor(cores) as pool:
        while queued := list(islice(blocks, _QUEUED_A_CORE * cores)):
            yield from pool.map(in_own_room, queued)


def tally_samples(fleet: SystemArrays, seed: int, samples: range, cores: int = 1) -> Tally:
    if needs_compiling(count_block):
        log.info("Compiling the sampler, which takes some 15 s the first time")
    tally = Tally(_rows(fleet))
    for counts, each in counted_blocks(fleet, seed, samples, cores):
        tally.add(Tally.of_block(counts, len(each)))
    return tally


def counted_blocks(
    fleet: SystemArrays, seed: int, samples: range, cores: int = 1
) -> Iterator[tuple[Counts, np.ndarray]]:
    """Each block's counts, and its lost MWh by (sample, region)."""

    def count(run: Run, block: range) -> tuple[Counts, np.ndarray]:
        counts, each = Counts.zeros(_rows(fleet)), np.zeros((len(block), fleet.regions))
        count_block(fleet, run, seed, block.start, counts, np.zeros_like(counts.sums), each)
        return counts, each

    return over_blocks(fleet, samples, cores, count)


def _rows(fleet: SystemArrays) -> int:
    return REGIONS + fleet.regions + len(fleet.hours.year_weight)
