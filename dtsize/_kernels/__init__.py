"""Compiled loops over arrays and scalars. Callers validate; kernels do not.

Importing this loads numba, so modules that building a study needs import it where they use it.
"""

from dtsize._kernels import _layout as layout
from dtsize._kernels._cells import plan_length, plan_product, weigh_cells
from dtsize._kernels._grouped import draw_clusters, group_layout, groups_at, weigher
from dtsize._kernels._importance import MOST_BOOST, MOST_REGIONS, sample_studies
from dtsize._kernels._jit import helper, is_ready, kernel
from dtsize._kernels._layout import FREEDOM, LANES, Machine
from dtsize._kernels._machine import execute
from dtsize._kernels._multinomial import split_subjects
from dtsize._kernels._tables import FINE_BINS, positions_of, tabulate, values_at
from dtsize._kernels._tempering import temper
from dtsize._kernels._vectors import WIDTH, padded
