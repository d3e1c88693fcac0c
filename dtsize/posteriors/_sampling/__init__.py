"""The samplers behind the fast path: transforms of the parameters, traced into programs for the kernels."""

from dtsize.posteriors._sampling import _compiled, _tuning
from dtsize.posteriors._sampling._compiled import CompiledModel, compiled_for
from dtsize.posteriors._sampling._samplers import Particles, run_tempering, weigh
from dtsize.posteriors._sampling._tuning import Route, tuning_for


def forget_models() -> None:
    """Empty the caches of compiled and tuned models."""
    _compiled._cached.cache_clear()
    _tuning._cached.cache_clear()
