"""One study's groups, as a row of floats.

The row holds the number of groups of each kind, then a record for each kind, then a footer. Unused records
come last, and have a home of −1. The footer starts with the patterns' places, from the commonest.

The inputs of the likelihood are rows of draws: each pattern's chance among the diseased, the same among the
healthy, each population's mean prevalence, and each population's ICC.
"""

import numpy as np

from dtsize._helpers import Floats

# A record. Its steps are the count of the commonest pattern, then how far the group falls short of the
# largest that is summed, then the counts of the other patterns.
LOG_WEIGHT = 0
HOME = 1  # The population.
LARGE = 2  # Whether it takes quadrature.
STEPS = 3

# The end of the footer.
DEGREE = -5  # The size of the largest group that is summed.
LISTED = -4  # Whether the kinds are all that there could be, so that their chances add up to 1.
POOL = -3
POPULATIONS = -2
PATTERNS = -1

#: The nodes of the finest grid that groups share.
MOST_NODES = 415
#: Rows that quadrature works in, after those of the kinds.
SPARE_ROWS = 16


def kinds_in(study: Floats) -> int:
    """The number of records."""
    patterns = int(study[PATTERNS])
    return (len(study) - patterns + DEGREE) // (patterns + STEPS + 2)


def work_rows(studies: Floats) -> int:
    """The vectors of scratch space that any of these studies needs."""
    large = (records_of(studies)[:, :, LARGE] == 1).any()
    return (int(studies[0, PATTERNS]) + 4) * (MOST_NODES if large else int(studies[:, DEGREE].max()) + 4)


def records_of(studies: Floats) -> Floats:
    """The records, as studies by kinds by fields."""
    kinds, fields = kinds_in(studies[0]), int(studies[0, PATTERNS]) + STEPS + 1
    return studies[:, kinds : kinds * (fields + 1)].reshape(len(studies), kinds, fields)


def specimens_in(study: Floats) -> float:
    """How many specimens one study has."""
    (steps,) = records_of(study[None])[:, :, STEPS:]
    return float(study[: len(steps)] @ (steps.sum(axis=1) - steps[:, 1]))


def totals_of(studies: Floats) -> Floats:
    """For each kind in a list, the number of groups in its population; 0 where kinds are not listed."""
    homes = records_of(studies)[:, :, HOME]
    numbers, totals = studies[:, : homes.shape[1]], np.zeros(homes.shape)
    for home in range(int(studies[0, POPULATIONS]) if studies[0, LISTED] else 0):
        totals += (homes == home) * (numbers * (homes == home)).sum(axis=1, keepdims=True)
    return totals


def cost_of(studies: Floats) -> float:
    """About how many microseconds a row of draws takes in a typical one of these studies."""
    records, degree = records_of(studies), studies[:, [DEGREE]]
    large, summed = records[:, :, LARGE] == 1, records[:, :, LARGE] == 0
    sums = summed * (0.3 + 0.01 * (degree - records[:, :, STEPS]) ** 2)
    quadrature = large * (4 + 1.2 * (records[:, :, STEPS:] > 0).sum(axis=2))
    grids = np.minimum(large.sum(axis=1), studies[0, POPULATIONS]) * (10 + 10 * studies[0, PATTERNS])
    chains = studies[0, POPULATIONS] * (0.12 * degree * studies[0, POOL] + 0.01 * degree**2)
    return float((sums + quadrature).sum() + grids.sum() + chains.sum()) / len(studies)
