"""Run one function over many items: on this computer's cores, or on an existing Dask cluster."""

import queue
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, TypeVar

from fogcore.errors import FogError

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_TIMEOUT_S = 10.0
WORKER_TIMEOUT_S = 60.0
_POLL_S = 1.0


def map_jobs(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    n_jobs: int = -1,
    scheduler: str | None = None,
    if_lost: Callable[[Item], Result] | None = None,
) -> Iterator[tuple[int, Result]]:
    """Yield ``(index, function(item))`` for every item, in the order in which they finish.

    ``n_jobs`` counts local processes (-1: one per core). ``scheduler`` is the address of a running
    Dask scheduler to use instead; its workers need fogcore and the same paths to any files. Each job
    gets one numerical thread, so that results do not depend on where it ran.

    A job whose worker dies is run again. An item that keeps killing its worker gives
    ``if_lost(item)``, or a FogError without it. An exception in ``function`` ends the whole run, so
    catch inside it whatever should not.
    """
    if n_jobs == 0:
        raise FogError("The number of processes is 0.", "Give 1 or more, or -1 for one per core.")
    pending = dict(enumerate(items))
    if not pending:
        return iter(())
    job = partial(_run, function)
    lost = if_lost or _refuse_lost
    if scheduler:
        return _on_cluster(job, pending, scheduler, lost)
    return _on_cores(job, pending, n_jobs, lost)


def _run(function: Callable[[Item], Result], index: int, item: Item) -> tuple[int, Result]:
    from threadpoolctl import threadpool_limits

    with threadpool_limits(limits=1):
        return index, function(item)


def _refuse_lost(item: object) -> Any:
    raise FogError(
        "A worker process kept dying on the same job, most likely for lack of memory.",
        "Use fewer processes or shorter recordings.",
    )


def _on_cores(
    job: Callable[[int, Item], tuple[int, Result]],
    pending: dict[int, Item],
    n_jobs: int,
    if_lost: Callable[[Item], Result],
) -> Iterator[tuple[int, Result]]:
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, delayed, effective_n_jobs

    def in_workers(indices: list[int]) -> Iterator[tuple[int, Result]]:
        pool = Parallel(n_jobs=n_workers, return_as="generator_unordered", batch_size=1)
        for index, result in pool(delayed(job)(i, pending[i]) for i in indices):
            del pending[index]
            yield index, result

    n_workers = min(effective_n_jobs(n_jobs), len(pending))
    while pending:
        try:
            yield from in_workers(list(pending))
        except BrokenProcessPool:
            # The pool does not say which job killed it. Those under way run alone to find out.
            for index in list(pending)[:n_workers]:
                try:
                    yield from in_workers([index])
                except BrokenProcessPool:
                    yield index, if_lost(pending.pop(index))


def _on_cluster(
    job: Callable[[int, Item], tuple[int, Result]],
    pending: dict[int, Item],
    scheduler: str,
    if_lost: Callable[[Item], Result],
) -> Iterator[tuple[int, Result]]:
    client = _connect(scheduler)
    from distributed import KilledWorker

    with client:
        done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        futures = {client.submit(job, index, item, pure=False): index for index, item in pending.items()}
        for future in futures:
            future.add_done_callback(done.put)
        while futures:
            try:
                future = done.get(timeout=_POLL_S)
            except queue.Empty:
                _require_workers(client, scheduler)
                continue
            index = futures.pop(future)
            try:
                outcome = _fetched(future, client, scheduler)
            except KilledWorker:
                outcome = index, if_lost(pending[index])
            yield outcome


def _fetched(future: Any, client: Any, scheduler: str) -> Any:
    """A finished job's result. If its worker has died since, this waits while another runs it again."""
    while True:
        try:
            return future.result(timeout=WORKER_TIMEOUT_S)
        except CancelledError as error:
            raise _cluster_gone(scheduler) from error
        except TimeoutError:
            if future.status == "error":
                raise
            _require_workers(client, scheduler)


def _cluster_gone(scheduler: str) -> FogError:
    return FogError(
        f"The Dask cluster at {scheduler} stopped answering or has no workers.",
        "Check that its scheduler and workers are running, then run the command again.",
    )


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise FogError("Dask is not installed.", 'Install it with: pip install "fogcore[dask]"') from error
    try:
        return Client(scheduler, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FogError(
            f"No Dask scheduler answers at {scheduler}.",
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786.",
        ) from error


def _require_workers(client: Any, scheduler: str) -> None:
    """Wait for a worker, but not for ever: Dask itself would."""
    try:
        if client.status != "running":
            raise _cluster_gone(scheduler)
        client.wait_for_workers(1, timeout=WORKER_TIMEOUT_S)
    except OSError as error:
        raise _cluster_gone(scheduler) from error
