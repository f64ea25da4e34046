"""Workbooks on a Dask cluster. Their bytes go there and back, so the workers need no access to the files."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from xlnmd.cli.outcomes import Result, Task, failure, run_on
from xlnmd.errors import InputError, refusal
from xlnmd.hosts.file import MemoryHost
from xlnmd.hosts.saving import Original
from xlnmd.version import __version__

CONNECTING, WITHOUT_WORKERS = 30.0, 300.0  # seconds of patience
_GLANCE = 2.0  # seconds between looks at the workers
_FEWEST_UNDER_WAY = 16
_LOST = "Every worker that took it died, perhaps for lack of memory. The file is whole. Give the workers more."


def on_cluster(address: str, tasks: Sequence[Task]) -> Iterator[Result]:
    """Results in order. Dask gives the work of a lost worker to another."""
    try:
        import distributed
    except ImportError:
        raise refusal("--scheduler needs Dask. Install xlnmd with its extra: pip install '.[cluster]'") from None
    try:
        client = distributed.Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise refusal(f"No Dask scheduler answers at {address} ({error}). Check the address, or start one.") from None
    # Only a few more workbooks than the workers can take are in memory at a time.
    under_way = max(2 * sum(client.nthreads().values()), _FEWEST_UNDER_WAY)
    with ThreadPoolExecutor(under_way) as waiting, client:  # closing the client ends every wait
        yield from waiting.map(partial(_attempt, client, _Watch(client)), tasks)


class _Watch:
    """Dask would wait for ever for a worker."""

    def __init__(self, client: Any) -> None:
        self._client, self._seen = client, time.monotonic()

    def check(self) -> None:
        if self._client.nthreads():
            self._seen = time.monotonic()
        elif time.monotonic() - self._seen > WITHOUT_WORKERS:
            raise refusal("The cluster has no workers. Start some with `dask worker`, and run again.")


def _attempt(client: Any, watch: _Watch, task: Task) -> Result:
    from distributed import KilledWorker

    try:
        watch.check()
        original = Original(task.book, task.target)
        work = (__version__, task.book.name, original.data, tuple(task.analyses), task.overrides)
        future = client.submit(partial(_work, *work), pure=False)  # Dask would search bare arguments for tasks
        while True:
            try:
                result, written = future.result(_GLANCE)
                break
            except TimeoutError:
                watch.check()
        if not isinstance(result, InputError):
            original.save(written)
    except KilledWorker:
        return refusal(_LOST)
    except InputError as error:
        return error
    except Exception as error:
        return refusal(f"The cluster failed ({error!r}). Check that it runs, and that xlnmd is installed on all of it.")
    return result


def _work(
    version: str, name: str, data: bytes, analyses: Sequence[str], overrides: Mapping[str, str]
) -> tuple[Result, bytes]:
    try:
        if version != __version__:
            raise refusal(f"A worker has xlnmd {__version__}, and this is {version}. Install the same on all.")
        book = MemoryHost(name, data)
        return run_on(book, analyses, overrides), book.written
    except Exception as error:
        return failure(error), b""
