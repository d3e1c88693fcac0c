"""What importing and first use may and may not do."""

import subprocess
import sys

import dtsize as dt


def _python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_building_a_study_loads_no_compiler_and_no_widget_library():
    heavy = "numba", "ipywidgets", "bqplot", "pandas", "matplotlib", "scipy.stats"
    loaded = _python("import sys, dtsize as dt; dt.examples.strongyloides(); dt.ACC(1); print(*sys.modules)")
    assert "dtsize.study" in loaded
    assert set(heavy) & set(loaded) == set()


def test_every_public_name_exists():
    assert all(getattr(dt, name) is not None for name in dt.__all__)
    assert set(dt.__all__) <= set(dir(dt))
    assert not hasattr(dt, "Simulator")


def test_kernels_run_where_nothing_is_writable():
    # Permissions do not bind root, so the refusal is raised where numba tries a folder.
    code = """
import tempfile
def refuse(*arguments, **options):
    raise PermissionError
tempfile.TemporaryFile = refuse
import dtsize as dt
from dtsize._kernels._tables import values_at
print(values_at.stats.cache_path, round(dt.Posteriors.from_normal(0.5, 0.1).quantile(0.975)[0], 3))
"""
    assert _python(code) == ["None", "0.696"]


def test_an_answer_does_not_load_scipy_stats():
    code = (
        "import sys, dtsize as dt; dt.examples.strongyloides().sample_size(dt.ALC(0.3)); print(*sys.modules)"
    )
    assert "scipy.stats" not in _python(code)


def test_kernels_compile_after_others_came_from_the_cache():
    here = dt.examples.strongyloides().evaluate(dt.ALC(0.3), 50, studies=128).value
    code = """
import dtsize as dt, numba, numpy as np
print(dt.examples.strongyloides().evaluate(dt.ALC(0.3), 50, studies=128).value)
print(numba.njit(lambda n: np.cumsum(np.ones(n))[-1])(5))
"""
    assert _python(code) == [str(here), "5.0"]


def test_the_width_of_a_vector_follows_the_features_that_the_cache_is_filed_under():
    code = "import os; os.environ['NUMBA_CPU_FEATURES'] = {!r}; import dtsize._kernels as k; print(k.WIDTH)"
    assert [_python(code.format(features)) for features in ("", "+avx512f")] == [["16"], ["32"]]


def test_kernels_run_as_plain_python_with_compiling_switched_off():
    code = """
import os; os.environ["NUMBA_DISABLE_JIT"] = "1"
import dtsize as dt, dtsize._kernels
from dtsize.posteriors import is_compiled
print(is_compiled(), round(dt.Posteriors.from_draws([0.2, 0.4, 0.6, 0.8] * 9).quantile(0.6)[0], 1))
print(round(dt.frequentist.binomial_interval(8, 78, method="blaker").high, 2))
from dtsize._kernels import _elementary, _vectors
print(round(_elementary.log(_elementary.exp(_vectors.filled(-3.5)))[0], 12))
"""
    assert _python(code) == ["True", "0.6", "0.19", "-3.5"]


def test_kernels_compile_without_numbas_undocumented_options(tmp_path):
    code = f"""
import os; os.environ["NUMBA_CACHE_DIR"] = {str(tmp_path)!r}
import numba.core.cpu
del numba.core.cpu.CPUTargetOptions
import dtsize as dt
from dtsize._kernels._tables import values_at
print("_nrt" in values_at.targetoptions, round(dt.Posteriors.from_normal(0.5, 0.1).quantile(0.975)[0], 3))
"""
    assert _python(code) == ["False", "0.696"]
