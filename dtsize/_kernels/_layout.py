"""What kernels and their callers agree on."""

from typing import Any, NamedTuple

from dtsize._helpers import Floats, Ints

#: Draws evaluated at once. Each quantity is a row of this many lanes, and the rows in use fit in cache.
LANES = 256

# An instruction is a row of floats: operation, output row, then row, scale and offset of each of three
# inputs, then two constants j and k. With a, b and c the scaled and offset inputs, the operations give:
FIELDS = 13
ADD = 0  # a + b
MULTIPLY = 1  # a b
MULTIPLY_ADD = 2  # a b + c
MIX = 3  # a b + (1 − a) c, where b and c are not scaled or offset
DIVIDE = 4  # a / b
MINIMUM = 5  # min(a, b)
ROOT = 6  # √a
DECAY = 7  # exp(−|a|)
LOGISTIC = 8  # 1 / (1 + exp(−a))
# In the next three, a is a running total, and is not scaled or offset.
REQUIRE = 9  # a if b > 0 and c > 0, else −∞
ADD_LOG = 10  # a + j log b if b > 0, else −∞
ADD_LOGIT = 11  # a + j log c + k log(1 − c), given also b, the logit of c; c is not scaled or offset

# Rows with a fixed meaning. After them come the transformed coordinates, the parameters and the parameters'
# logits (one row a free parameter each), then the cell probabilities or the inputs of the groups'
# likelihood, then scratch rows.
ZERO = 0
DENSITY = 1  # Log prior density of the transformed coordinates.
LOGIT_DENSITY = 2  # Log prior density of the logits.
LIKELIHOOD = 3  # Log likelihood.
TARGET = 4  # Logit of the target.
NOISE = 5  # One over the number of specimens.
COORDINATES = 6

# Program 0 takes parameters to cells. Each region r then has three, from 1 + 3r. These
# are their bits in a set of stages:
INVERSE = 1  # Logits to coordinates.
FORWARD = 2  # Coordinates to parameters and DENSITY, which is −∞ outside the region.
LOGITS = 4  # Then on to the logits and LOGIT_DENSITY.
CELLS = 8  # Program 0, and then the likelihood.
POSTERIOR = FORWARD | CELLS

#: Degrees of freedom of the Student-t proposals.
FREEDOM = 6.0


class Machine(NamedTuple):
    """A model's programs, one data set, and one thread's scratch space."""

    code: Floats  # Instructions.
    spans: Ints  # Program p is code[spans[p]:spans[p + 1]].
    rows: Floats
    counts: Floats  # One for each cell; or a study's groups, which start with the number of each kind.
    plan: Ints  # How to multiply the cells; see `_cells`.
    size: int  # The number of free parameters.
    cells: Floats  # The rows that hold the cells' probabilities; or the kinds' logs, and spare rows.
    work: Floats  # Scratch space for groups; empty without them.
    weigh: Any  # The likelihood of groups: see `_grouped.weigher`.
