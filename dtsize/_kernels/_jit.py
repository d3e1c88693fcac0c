"""The numba settings that every kernel shares.

Some are not in numba's public interface. They only make compiling or running quicker, so each is left out
where numba no longer has it; and the one that could fail unseen, in versions newer than any tried.
"""

import contextlib
import ctypes
import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.experimental.function_type  # It tells numba what callbacks are.

_Function = TypeVar("_Function", bound=Callable[..., Any])
_UNDOCUMENTED = {"_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "forceinline"}
_NEWEST_TRIED = (0, 68)
_IS_PLAIN_PYTHON = bool(getattr(numba.config, "DISABLE_JIT", False))


def _is_available(option: str) -> bool:
    try:
        return option not in _UNDOCUMENTED or hasattr(numba.core.cpu.CPUTargetOptions, option)
    except AttributeError:
        return False


@functools.cache
def _folder_digest(folder: Path) -> str:
    digest = hashlib.sha256()
    root = next((parent for parent in folder.parents if parent.name == "_kernels"), folder)
    for path in sorted(root.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:8]


def _compile(function: _Function, *, cache: bool, signature: Any = None, **options: Any) -> _Function:
    if _IS_PLAIN_PYTHON:
        return function
    options = {name: value for name, value in options.items() if _is_available(name)}
    options |= {"nogil": True, "error_model": "numpy"}
    compiler = numba.njit if signature is None else functools.partial(numba.cfunc, signature)
    if cache:
        # numba's cache misses a change to a callee in another file. It files entries by qualified
        # name, so naming them after the whole folder's source retires the stale ones.
        function.__qualname__ += "_" + _folder_digest(Path(inspect.getfile(function)).parent)
        try:
            return cast(_Function, compiler(cache=True, **options)(function))
        except RuntimeError:  # Nowhere is writable: compile in each process instead.
            pass
    return cast(_Function, compiler(**options)(function))


def kernel(function: _Function) -> _Function:
    """Compile, on first use, a function that Python calls. It releases the GIL and is cached on disk."""
    return _compile(function, cache=True, no_cfunc_wrapper=True)


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call. Calling it from Python crashes the process."""
    return _compile(function, cache=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


# The "bare" variants cannot allocate. In return they compile faster, and threads that share an array do
# not fight over its reference count.
_BARE: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "fastmath": {"contract"}}


def _bare(function: _Function, **options: Any) -> _Function:
    compiled: Any = _compile(function, **(_BARE | options))
    # numba would compile a separate copy for each constant that a calling kernel passes.
    if template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda types, *rest: template(
            list(map(numba.types.unliteral, types)), *rest
        )
    return cast(_Function, compiled)


def bare_kernel(function: _Function) -> _Function:
    """A `kernel` that works only in the arrays it is given."""
    compiled = _bare(function, cache=True)
    # Before it reads its cache, numba imports all that it could compile, which is a fifth of the wait for a
    # first answer. A bare kernel uses none of it.
    cache: Any = getattr(compiled, "_cache", None)
    if hasattr(cache, "_load_overload") and numba.version_info.short <= _NEWEST_TRIED:
        cache.load_overload = cache._load_overload
    return compiled


def bare_helper(function: _Function, **options: Any) -> _Function:
    """A `helper` that works only in the arrays it is given."""
    return _bare(function, cache=False, no_cpython_wrapper=True, **options)


def callback(function: Callable[..., None], signature: Any) -> Any:
    """Compile, at once, a bare function that kernels take as an argument and so need not contain."""
    return _compile(function, cache=True, signature=signature, _nrt=False)


class NoCallback(numba.types.WrapperAddressProtocol):
    """Stands where a kernel takes a callback that it will not call, and needs no compiling."""

    _nothing = ctypes.CFUNCTYPE(None)(lambda: None)

    def __init__(self, signature: Any) -> None:
        self._signature = signature

    def __wrapper_address__(self) -> int:
        return cast(int, ctypes.cast(self._nothing, ctypes.c_void_p).value)

    def signature(self) -> Any:
        """That of the callback."""
        return self._signature


def _attribute(name: str) -> Any:
    if _IS_PLAIN_PYTHON:
        return lambda: None

    @numba.extending.intrinsic
    def mark(typing_context: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            with contextlib.suppress(AttributeError, ValueError):
                builder.function.attributes.add(name)
            return context.get_dummy_value()

        return numba.types.none(), generate

    return mark


#: Called in a kernel, it stops LLVM vectorising and unrolling that kernel's own loops. For loops over a
#: handful of parameters those gain nothing, and they are most of the time that compiling takes.
keep_small = _attribute("optsize")
#: Called in a helper, it stops LLVM copying the helper's vector loops into every caller.
keep_apart = _attribute("noinline")


def inline_helper(function: _Function) -> _Function:
    """A scalar `bare_helper` that melts into its caller's loop, so that the loop can be vectorised."""
    return bare_helper(function, forceinline=True)


def summing_helper(function: _Function) -> _Function:
    """A `bare_helper` whose sums may be reordered to use vector instructions."""
    return bare_helper(function, fastmath={"contract", "reassoc", "nsz"})


def is_ready(compiled: Any) -> bool:
    """Whether a kernel has been compiled in this process, or waits in the cache."""
    if _IS_PLAIN_PYTHON:
        return True
    folder = compiled.stats.cache_path
    return bool(compiled.signatures or (folder and any(Path(folder).glob(f"*{compiled.__qualname__}-*.nbc"))))
