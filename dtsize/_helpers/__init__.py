"""Small helpers that know nothing about studies. `checks`, `display` and `markup` are namespaces."""

from dtsize._helpers import _checks as checks
from dtsize._helpers import _display as display
from dtsize._helpers import _markup as markup
from dtsize._helpers._beta_quantile import beta_quantile
from dtsize._helpers._display import Printable, html_table, percent, plain, text_table, whole
from dtsize._helpers._files import as_path, write_atomically
from dtsize._helpers._opening import MAX_SAVED_BYTES, opening
from dtsize._helpers._plugin import Plugin
from dtsize._helpers._progress import Progress, Report, reporting
from dtsize._helpers._quoting import listing, plural, quote, quotes, shorten
from dtsize._helpers._sobol import sobol
from dtsize._helpers._threads import checkpoint, in_parallel, small_algebra
from dtsize._helpers._types import Floats, FrozenMap, Ints
