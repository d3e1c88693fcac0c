"""The likelihood of a large group, and draws of its prevalence, by quadrature at nodes of its own.

This serves the groups that no grid does: huge ones, and those whose prior is very tight.

The integrand has one peak in t, the logit of the chance that a specimen is diseased. A Beta shape under 1
gives it a shoulder that may be thousands of times as long as the peak is wide, so the nodes are even in u,
where t = peak + width × sinh u, and go outwards until nothing is left.
"""

import math

from dtsize._helpers import Floats
from dtsize._kernels._elementary import Random, exp, log, uniform
from dtsize._kernels._grouped._layout import DEGREE, HOME, PATTERNS, POOL, POPULATIONS, STEPS
from dtsize._kernels._jit import bare_helper, keep_apart, keep_small

_SPACING = 0.4
_MOST_NODES = 60  # A side.
_MOST_STEPS = 60
_TINY = 1e-300
_ALIKE = 1e-6  # With ICC × size under this, every group has the mean prevalence.

# The spare rows. While the peak is sought, TOP and SUM hold derivatives, and LOW and HIGH its bounds.
# After that LOW and HIGH hold e to the power of ± the nodes' shift in u.
(
    _A,
    _B,
    _LOG_BETA,
    _T,
    _ILL,
    _WELL,
    _SHARE,
    _PEAK,
    _WIDTH,
    _HEIGHT,
    _TOP,
    _SUM,
    _LOW,
    _HIGH,
    _LEFT,
    _CHOICE,
) = range(16)


@bare_helper
def _all_below(row: Floats, bound: float, lanes: int) -> bool:
    keep_apart()
    above = 0
    for lane in range(lanes):
        above += row[lane] > bound
    return above == 0


@bare_helper
def _shapes(mean: Floats, icc: Floats, rows: Floats, lanes: int) -> None:
    """Set the Beta's shapes and the log of its normalising constant."""
    keep_small()
    for lane in range(lanes):
        size = max(1 / max(icc[lane], 1e-15) - 1, 1e-9)
        a, b = max(mean[lane] * size, 1e-9), max((1 - mean[lane]) * size, 1e-9)
        if lane and a == rows[_A, lane - 1] and b == rows[_B, lane - 1]:
            rows[_LOG_BETA, lane] = rows[_LOG_BETA, lane - 1]
        else:
            rows[_LOG_BETA, lane] = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
        rows[_A, lane], rows[_B, lane] = a, b


@bare_helper
def _prior_at(rows: Floats, pool: float, lanes: int) -> None:
    """At each t: a specimen's chances, the prevalence among subjects, and the log prior density."""
    keep_apart()
    t, ill, well, share, height, a, b = (
        rows[_T],
        rows[_ILL],
        rows[_WELL],
        rows[_SHARE],
        rows[_HEIGHT],
        rows[_A],
        rows[_B],
    )
    for lane in range(lanes):
        share[lane] = exp(-abs(t[lane]))
    for lane in range(lanes):
        height[lane] = log(1 + share[lane])
    for lane in range(lanes):
        well[lane] = 1 / (1 + share[lane])
    for lane in range(lanes):
        ill[lane] = (1.0 if t[lane] > 0 else share[lane]) * well[lane]
    for lane in range(lanes):
        well[lane] *= share[lane] if t[lane] > 0 else 1.0
    if pool == 1:
        for lane in range(lanes):
            x = t[lane]
            height[lane] = (a[lane] * x if x < 0 else -b[lane] * x) - (a[lane] + b[lane]) * height[lane]
        for lane in range(lanes):
            share[lane] = ill[lane]
        return
    log_pool = math.log(pool)
    for lane in range(lanes):
        x = t[lane]
        share[lane] = ill[lane] / pool if x < -14 else 1 - exp((min(-x, 0.0) - height[lane]) / pool)
    for lane in range(lanes):
        x = t[lane]
        log_ill, log_well = min(x, 0.0) - height[lane], min(-x, 0.0) - height[lane]
        log_share = log_ill - log_pool if x < -14 else log(share[lane])
        height[lane] = (a[lane] - 1) * log_share + b[lane] / pool * log_well + log_ill - log_pool


@bare_helper
def _add_likelihood(
    counts: Floats, order: Floats, inputs: Floats, rows: Floats, slopes: bool, lanes: int
) -> None:
    """Add the log likelihood to the height; or else set its first two derivatives in p, times p(1 − p)."""
    keep_apart()
    ill, well, height, first, second = rows[_ILL], rows[_WELL], rows[_HEIGHT], rows[_TOP], rows[_SUM]
    for lane in range(lanes if slopes else 0):
        first[lane] = second[lane] = 0.0
    for level in range(len(order)):
        count, pattern = counts[level + (level > 0)], int(order[level])
        d, h = inputs[pattern], inputs[len(order) + pattern]
        if count and slopes:
            for lane in range(lanes):
                cell = d[lane] * ill[lane] + h[lane] * well[lane] + _TINY
                height[lane] = (d[lane] - h[lane]) * ill[lane] * well[lane] / cell
            for lane in range(lanes):
                first[lane] += count * height[lane]
                second[lane] += count * height[lane] * height[lane]
        elif count:
            for lane in range(lanes):
                height[lane] += count * log(max(d[lane] * ill[lane] + h[lane] * well[lane], _TINY))


@bare_helper
def _newton_step(rows: Floats, pool: float, lanes: int) -> None:
    """Move t towards the peak, within the bounds found so far. Half a subject on each side keeps the peak
    of a long shoulder at its edge, where the nodes are needed."""
    keep_apart()
    ill, well, share, a, b = rows[_ILL], rows[_WELL], rows[_SHARE], rows[_A], rows[_B]
    slope, bend, t, low, high = rows[_TOP], rows[_SUM], rows[_T], rows[_LOW], rows[_HIGH]
    width, left = rows[_WIDTH], rows[_LEFT]
    for lane in range(lanes):
        left[lane] = ill[lane] * (1 - share[lane]) / (pool * share[lane]) if pool > 1 else well[lane]
    for lane in range(lanes):
        slope[lane] += (a[lane] + 0.5) * left[lane] - (b[lane] / pool + 0.5) * ill[lane]
    for lane in range(lanes):
        prior = (a[lane] + 0.5) * left[lane] ** 2 + (b[lane] / pool**2 + 0.5) * ill[lane] ** 2
        width[lane] = 1 / math.sqrt(bend[lane] + prior)
    for lane in range(lanes):
        low[lane] = t[lane] if slope[lane] > 0 else low[lane]
    for lane in range(lanes):
        high[lane] = high[lane] if slope[lane] > 0 else t[lane]
    for lane in range(lanes):
        left[lane] = abs(slope[lane]) * width[lane]
    for lane in range(lanes):
        moved = t[lane] + min(max(slope[lane] * width[lane] ** 2, -3.0), 3.0)
        t[lane] = moved if (moved >= low[lane]) & (moved <= high[lane]) else 0.5 * (low[lane] + high[lane])


@bare_helper
def _accumulate(rows: Floats, grown: float, pool: float, lanes: int) -> None:
    """Add a node to the sum, leave its term in the height, and bound what lies beyond it."""
    keep_apart()
    height, top, total, left, offset = rows[_HEIGHT], rows[_TOP], rows[_SUM], rows[_LEFT], rows[_LOW]
    shape, width, inverse = rows[_A if grown < 1 else _B], rows[_WIDTH], rows[_HIGH]
    stretch = 1.0 if grown < 1 else pool
    for lane in range(lanes):
        height[lane] = exp(min(height[lane] - top[lane], 600.0))
    for lane in range(lanes):
        left[lane] = height[lane] * stretch
    for lane in range(lanes):
        height[lane] *= 0.5 * grown * offset[lane] + 0.5 / grown * inverse[lane]
    for lane in range(lanes):
        total[lane] += height[lane]
    for lane in range(lanes):
        decay = shape[lane] * width[lane]
        left[lane] = (left[lane] + height[lane] * decay) / (total[lane] * decay)


@bare_helper
def _place(rows: Floats, grown: float, lanes: int) -> None:
    keep_apart()
    t, peak, width, offset, inverse = rows[_T], rows[_PEAK], rows[_WIDTH], rows[_LOW], rows[_HIGH]
    for lane in range(lanes):
        t[lane] = peak[lane] + width[lane] * (0.5 * grown * offset[lane] - 0.5 / grown * inverse[lane])


@bare_helper
def _choose(rows: Floats, out: Floats, lanes: int) -> None:
    """Keep this node by its share of the sum so far. What a choice leaves of a uniform is uniform."""
    keep_apart()
    height, total, choice, share = rows[_HEIGHT], rows[_SUM], rows[_CHOICE], rows[_SHARE]
    for lane in range(lanes):
        height[lane] /= total[lane]
    for lane in range(lanes):
        out[lane] = share[lane] if choice[lane] <= height[lane] else out[lane]
    for lane in range(lanes):
        u, chance = choice[lane], height[lane]
        choice[lane] = (u if u <= chance else u - chance) / (chance if u <= chance else 1 - chance)


@bare_helper
def subjects_of(study: Floats, record: int) -> float:
    """How many subjects a group of this kind has."""
    keep_small()
    specimens = 0.0
    for level in range(int(study[PATTERNS])):
        specimens += study[record + STEPS + level + (level > 0)]
    return specimens * study[POOL]


@bare_helper
def integrate(
    study: Floats,
    record: int,
    inputs: Floats,
    fresh: bool,
    random: Random,
    rows: Floats,
    lanes: int,
    out: Floats,
) -> None:
    """Put one kind's log likelihood in `out`; or, given a random stream, a draw of its prevalence.

    `fresh` is False if the last call was for the same population and inputs. To draw, the nodes are shifted
    at random and one is chosen by its term, which is exact as far as the quadrature is.
    """
    keep_small()
    keep_apart()
    patterns, pool, home = int(study[PATTERNS]), study[POOL], int(study[record + HOME])
    counts, order = study[record + STEPS :], study[DEGREE - patterns : DEGREE]
    mean, icc = inputs[2 * patterns + home], inputs[2 * patterns + int(study[POPULATIONS]) + home]
    subjects, drawing, varied = 1 + subjects_of(study, record), len(random) > 0, False
    for lane in range(lanes):
        varied |= icc[lane] * subjects > _ALIKE and 0 < mean[lane] < 1
    if fresh:
        _shapes(mean, icc, rows, lanes)

    if varied:
        for lane in range(lanes):
            rows[_T, lane], rows[_LOW, lane], rows[_HIGH, lane] = -1.0, -40.0, 40.0
        for _ in range(_MOST_STEPS):
            _prior_at(rows, pool, lanes)
            _add_likelihood(counts, order, inputs, rows, True, lanes)
            _newton_step(rows, pool, lanes)
            if _all_below(rows[_LEFT], 0.02, lanes):
                break
        for lane in range(lanes):
            rows[_PEAK, lane], rows[_SUM, lane], rows[_LOW, lane] = rows[_T, lane], 0.0, 1.0
        for lane in range(lanes if drawing else 0):
            rows[_LOW, lane], rows[_CHOICE, lane] = exp(_SPACING * (uniform(random) - 0.5)), uniform(random)
        for lane in range(lanes):
            rows[_HIGH, lane] = 1 / rows[_LOW, lane]
        for side in (1, -1):
            for node in range(side < 0, _MOST_NODES):
                grown = math.exp(side * node * _SPACING)
                _place(rows, grown, lanes)
                _prior_at(rows, pool, lanes)
                _add_likelihood(counts, order, inputs, rows, False, lanes)
                for lane in range(0 if node else lanes):
                    rows[_TOP, lane] = rows[_HEIGHT, lane]
                _accumulate(rows, grown, pool, lanes)
                if drawing:
                    _choose(rows, out, lanes)
                if _all_below(rows[_LEFT], 1e-4 if drawing else 1e-6, lanes):
                    break
        for lane in range(0 if drawing else lanes):
            area = rows[_SUM, lane] * rows[_WIDTH, lane] * _SPACING
            out[lane] = rows[_TOP, lane] + math.log(area) - rows[_LOG_BETA, lane]

    alike = False
    for lane in range(lanes):
        rows[_LEFT, lane] = icc[lane] * subjects <= _ALIKE or mean[lane] <= 0 or mean[lane] >= 1
        alike |= rows[_LEFT, lane] > 0
    if alike:
        for lane in range(lanes):
            well = 1 - mean[lane] if pool == 1 else math.exp(pool * math.log1p(-mean[lane]))
            rows[_ILL, lane], rows[_WELL, lane] = mean[lane] if pool == 1 else 1 - well, well
            rows[_HEIGHT, lane] = 0.0
        _add_likelihood(counts, order, inputs, rows, False, lanes)
        for lane in range(lanes):
            if rows[_LEFT, lane] or not varied:
                out[lane] = mean[lane] if drawing else rows[_HEIGHT, lane]
