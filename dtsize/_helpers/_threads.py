"""The worker threads, and how many cores they may use."""

import collections
import contextlib
import functools
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def _quota(root: Path, membership: Path) -> float:
    """The cores that this process's control groups allow it, which may be fractional or infinite."""
    folders = {root, root / "cpu"}
    try:
        for line in membership.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                inner = Path(group.lstrip("/"))
                folders |= {root / controllers / part for part in (inner, *inner.parents)}
    except (OSError, ValueError):
        pass
    limits = [math.inf]
    for folder in folders:
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            try:
                allowed, period = map(int, " ".join((folder / name).read_text() for name in names).split())
            except (OSError, ValueError):  # Absent, or "max".
                continue
            limits += [allowed / period] if allowed > 0 and period > 0 else []
    return min(limits)


@functools.cache
def _container_cores() -> float:
    return _quota(Path("/sys/fs/cgroup"), Path("/proc/self/cgroup"))


def thread_count() -> int:
    """DTSIZE_THREADS if it is set; otherwise the cores allowed by affinity and container quota."""
    if setting := os.environ.get("DTSIZE_THREADS"):
        if not setting.isdecimal() or int(setting) < 1:
            raise ValueError(f"DTSIZE_THREADS must be a whole number, 1 or more, not {setting!r}.")
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.ceil(min(cores, _container_cores())))


@functools.lru_cache(maxsize=1)
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """The process id is in the key because a forked child inherits the pool without its threads."""
    return ThreadPoolExecutor(threads, thread_name_prefix="dtsize")


_worker = threading.local()
_algebra = threading.Lock()


@functools.cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextlib.contextmanager
def small_algebra() -> Iterator[None]:
    """Keep NumPy's linear algebra on this thread.

    Its own threads ignore `thread_count`, and after a small product they spin for as long as an answer takes.
    """
    with _algebra, _blas().limit(limits=1):
        yield


def checkpoint() -> None:
    """In a worker, stop the job if nobody is waiting for it any more."""
    abandoned = getattr(_worker, "abandoned", None)
    if abandoned is not None and abandoned.is_set():
        raise CancelledError


def in_parallel(
    function: Callable[[_Item], _Result], items: Iterable[_Item], waiting: Callable[[], object] | None = None
) -> Iterator[_Result]:
    """Results in the order of the items. `waiting` is called while one is slow, and may raise.

    The calling thread only waits, so Ctrl-C reaches it at once. Little is queued ahead, so that an
    abandoned call stops soon and calls from several threads take turns.
    """
    if hasattr(_worker, "abandoned"):  # A plug-in is calling dtsize: waiting for the pool could deadlock.
        yield from map(function, items)
        return
    threads, abandoned = thread_count(), threading.Event()
    pool = _pool(threads, os.getpid())
    pending: collections.deque[Future[_Result]] = collections.deque()

    def job(item: _Item) -> _Result:
        _worker.abandoned = abandoned
        return function(item)

    def next_result() -> _Result:
        while not wait([pending[0]], timeout=0.05).done:
            if waiting:
                waiting()
        return pending.popleft().result()

    try:
        for item in items:
            pending.append(pool.submit(job, item))
            if len(pending) > 3 * threads:
                yield next_result()
        while pending:
            yield next_result()
    finally:
        abandoned.set()
        for future in pending:
            future.cancel()
