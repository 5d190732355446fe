"""Every tuned number of the search. None can make a bound untrue; they only change the work.

``benchmarks/sizing_steps.py`` switches each optional step off through these, to see if it pays.
"""

# The blocks.
BLOCK_HOURS = 168
RUN_OF_BLOCKS = 13
"""A block's first solve starts from the basis of the one before it in its run. The runs are cut
alike on any number of cores, so the answer is the same too."""
MOST_ROWS_KEPT = 500_000
"""Above this, each block's solver is rebuilt from its basis, which is slower but saves memory."""
MOST_HELD_STORES = 4
"""With more, the master would need a cut for each of too many states of charge. Short stores are
then priced at the joins, like any other linking constraint."""
SHORT_STORE_H = 12
STALE = 0.2
"""They are priced again when the sizes have moved by this share."""

# The master.
MOST_SWEEPS = 300
STALLED = 0.8
PATIENCE, LAST_PATIENCE = 5, 25
"""Sweeps in which the gap stays above that share, before fade gets a band, and before giving up."""
MOST_NODES = 500
MOST_TRIALS = 30
"""Of integer sizes."""
MOST_SHARED_CUTS = 100

# The trust region.
GROWTH, SHRINKAGE = 2.0, 0.6
LEAST_RADIUS = 0.02
"""Of the first."""
FIRST_PART_RADIUS, FIRST_FADE_RADIUS, FIRST_STATE_RADIUS = 0.1, 0.05, 0.5
NEAR_RADIUS = 0.15
"""Of sizes that an earlier search found."""

# The price bands of the yearly rows.
PRICES_FADE = True
FIRST_FADE_PRICE = 1.25
"""In the cost of the storage that makes up for the fade, which itself fades."""
FADE_PIN = 0.25
"""Of its price: what the master must gain to plan for other fade than the sizes have caused."""
LEAST_FADE_PRICE = 1e-3
FIRST_FADE_STEP, FADE_STEPS = 0.03, (0.02, 2.0)
"""Of its price: the first, and the least and most."""
FIRST_RULE_PRICE = 0.5
"""In a usual price of energy."""
AROUND_A_GUESS = 0.12
WIDENING = 3.0
DEARER_THAN_THE_BAND = 1.5
MOSTLY = 0.8
"""If this share of the blocks would rather pay than meet their parts, the price is too low."""

# The penalty on misses.
PENALTY_RAISE = 20.0
MOST_RAISES = 5

# Making a schedule.
LEAST_REACH_H, MOST_REACH_H = 24, 48
"""Of a window, to either side of a join."""
JOINING_SPREAD, SETTLING_SPREADS = 1.0, (3.0, 12.0)
"""What a window pays beyond a yearly row's price for moving it, in the reach of its band."""
SETTLES_FOLLOWERS = True
RESERVED = 1.25
"""Times what joining the blocks added to the fade, to be left free the next time."""
REDONE_REACH_H = 12
"""Around an hour that burns energy. Whole blocks are redone if that is not enough."""
MOST_FADE_MARGIN = 0.02
MARGIN_SHARE = 0.1
"""Of the gap, for capacity that is set aside because joining the blocks adds a little fade."""

# The steps.
MOST_PASSES = 40
ROUGH = 5.0
"""The first pass stops when a step promises under so many times the sizes' tolerance."""
SIZE_SHARE = 0.5
"""Of the sizes' tolerance, for the master and the blocks to agree."""
MODULE_SHARE = 0.1
"""Sizes that are not integer yet need no more than this share of a module's cost."""
FINER, FINEST = 5.0, 1e-3
"""How much closer each further pass converges, and where that ends."""
TRUST = 0.75
"""A window sees too little to price a long commitment well, and too high a price does most harm."""
MOST_PRICINGS = 4
PRICING_PAYS = 0.6
"""The linking constraints are priced again while joining costs under this share of the last."""
MERGED_BLOCKS = 4
FIRST_SLACK = 1.1
"""Sizes that are not integer yet may miss a standard by this factor."""
TRIES_NOTHING = True
KEPT_TO_FINISH = 0.2
"""Of the time, for making a plan."""

# Burning energy.
MOST_FITS, FITTING_PASSES = 4, 3
MOST_CLOSINGS = 3
"""Of directions within one fit, each followed by new sizes. The last is for every hour."""
MOST_EXACT_BINARIES = 400
"""Up to so many directions, the whole MILP goes to the solver."""
MOST_EXACT_NODES = 300

# The room to deviate.
ROOM_SHARE = 0.05
"""Of the yearly cost of what is built."""
ROOM_SWEEPS = 12
ROOM_RESOLUTION = 0.05
"""An end within this share of sizes that were tried needs no trial of its own."""

# The pilot.
PILOT_SPELL_H, PILOT_SPELLS = 48, 26
PILOT_SAVING = 3
"""It runs only if the history is so many times as long."""
PILOT_GAP = 0.001
PILOT_TIME_SHARE = 0.3
