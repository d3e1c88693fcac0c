"""Groups of specimens that share a prevalence, in the form that `dtsize._kernels.weigh_groups` takes.

A group's kind is its population and its count of each pattern.
"""

import itertools
import math
from typing import Any

import numpy as np
from scipy import special

from dtsize._helpers import Floats, Ints
from dtsize.model._model import Model

#: Groups up to this size are summed exactly, at a cost that grows with its square. The rest take quadrature.
_SUMMED = 64
_MOST_POOLS_SUMMED = 12  # Their sum loses a bit of precision with each pool.


def formulas(model: Model, patterns: tuple[str, ...], theta: Any) -> list[Any]:
    """What a group's likelihood depends on: each pattern's chance by status, then each mean and each ICC."""
    places = range(len(model.allocation))
    ill, well = model.by_status(theta, patterns)
    return [*ill, *well, *(theta[p] for p in places), *(model.icc(theta, p) for p in places)]


def inputs(model: Model, patterns: tuple[str, ...], theta: Floats) -> Floats:
    """`formulas` for parameters by draws, one a row."""
    return np.array(np.broadcast_arrays(*formulas(model, patterns, theta)), dtype=float)


def encode(
    model: Model, homes: Ints, kinds: Ints, numbers: Ints, log_weights: Floats | None = None
) -> tuple[Floats, Ints]:
    """Each study's groups as one row of floats, and where in its row each group went.

    `numbers` says how many groups there are of each kind. With `log_weights`, a population's kinds are all
    that there could be, and their chances are in proportion to weight × likelihood. Groups of one kind
    are merged, and kinds sorted so that neighbours share the start of their calculation.
    """
    from dtsize._kernels import group_layout as layout

    studies, _, patterns = kinds.shape
    order = np.argsort(-kinds.sum(axis=1), axis=1, kind="stable")
    counts, sizes = np.take_along_axis(kinds, order[:, None, :], axis=2), kinds.sum(axis=2)
    summed = sizes <= (_SUMMED if model.pool == 1 else min(_MOST_POOLS_SUMMED, 1000 // model.pool))
    degree = np.where(summed, sizes, 0).max(axis=1, keepdims=True)
    keys = np.dstack(
        [
            np.broadcast_to(homes, sizes.shape),
            ~summed,
            counts[:, :, 0],
            summed * (degree - sizes),
            counts[:, :, 1:],
        ]
    )
    ranks = np.lexsort(np.moveaxis(keys, 2, 0)[::-1], axis=1)
    keys = np.take_along_axis(keys, ranks[:, :, None], axis=1)
    new = np.column_stack([np.ones(studies, dtype=bool), np.diff(keys, axis=1).any(axis=2)])
    slots, study = np.cumsum(new, axis=1) - 1, np.arange(studies)[:, None]
    places = np.empty(slots.shape, dtype=np.int64)
    places[study, ranks] = slots

    merged = np.zeros((studies, slots.max() + 1))
    np.add.at(merged, (study, places), numbers)
    records = np.full((*merged.shape, 1 + keys.shape[2]), -1.0)
    records[study, slots, layout.HOME :] = keys
    if log_weights is not None:
        records[:, :, layout.LOG_WEIGHT] = -np.inf
        np.logaddexp.at(records[:, :, layout.LOG_WEIGHT], (study, places), log_weights)
    shared = [log_weights is not None, model.pool, len(model.allocation), patterns]
    footer = np.column_stack([order, degree, np.tile(shared, (studies, 1))])
    return np.hstack([merged, records.reshape(studies, -1), footer]), places


def stacked(studies: list[Floats]) -> Floats:
    """Encoded studies as one array, with unused records added to the shorter ones."""
    from dtsize._kernels import group_layout as layout

    most, rows = max(map(layout.kinds_in, studies)), []
    for study in studies:
        records = layout.records_of(study[None])[0]
        kinds, unused = len(records), np.full((most - len(records), records.shape[1]), -1.0)
        footer = study[kinds + records.size :]
        rows.append(np.r_[study[:kinds], np.zeros(len(unused)), records.ravel(), unused.ravel(), footer])
    return np.array(rows)


def number_in(study: Floats) -> int:
    """How many groups a study has."""
    from dtsize._kernels import group_layout as layout

    return int(study[: layout.kinds_in(study)].sum())


def log_chances(study: Floats, given: Floats) -> tuple[Floats, Floats]:
    """One study's log likelihood at each column of `inputs`, and that of each of its kinds."""
    from dtsize._kernels import groups_at

    return groups_at(study, given, None)


def own_log_chances(model: Model, homes: Ints, kinds: Ints, given: Floats) -> Floats:
    """The log likelihood of each group of each study, at that study's own column of `inputs`."""
    encoded, places = encode(model, homes, kinds, np.ones(kinds.shape[:2], dtype=np.int64))
    return np.array([log_chances(row, given[:, [i]])[1][places[i], 0] for i, row in enumerate(encoded)])


def draw_prevalences(
    model: Model, homes: Ints, kinds: Ints, given: Floats, rng: np.random.Generator
) -> Floats:
    """A draw of each group's prevalence (rows) from its posterior at each column of `inputs`."""
    from dtsize._kernels import groups_at

    # Two groups of one kind still need draws of their own, so each is encoded alone.
    alone, _ = encode(model, homes[:, None], kinds[:, None], np.ones((len(homes), 1), dtype=np.int64))
    stream = rng.integers(2**64, size=1, dtype=np.uint64)
    return np.array([groups_at(row, given, stream)[1][0] for row in alone])


def every_kind(model: Model, most: int) -> tuple[Ints, Floats] | None:
    """Every table that a planned cluster can give, and the log of its weight; None if over `most`."""
    size, patterns = model.cluster, len(model.patterns)
    cells = patterns + (model.retained < 1)  # The last is for those lost.
    if math.comb(size + cells - 1, cells - 1) > most:
        return None
    bars = np.array(list(itertools.combinations(range(size + cells - 1), cells - 1)))
    tables = np.diff(bars, axis=1, prepend=-1, append=size + cells - 1) - 1
    kept = tables[:, :patterns].sum(axis=1)
    ways = special.gammaln(size + 1) - special.gammaln(tables + 1).sum(axis=1)
    losses = special.xlogy(kept, model.retained) + special.xlogy(size - kept, 1 - model.retained)
    return tables[:, :patterns], ways + losses
