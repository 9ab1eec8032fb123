"""Where the work is done: on this machine's threads, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from hypocentre.cli.shared.options import Cluster
from hypocentre.errors import InputError, warn


@contextmanager
def workers(settings: Cluster) -> Iterator[tuple[Executor | None, int]]:
    """The `executor` and `jobs` of the API."""
    from hypocentre.location.chunks import worker_count

    address = settings.scheduler
    if address is None:
        yield None, worker_count(settings.jobs)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install hypocentre with its dask extra") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            warn(f"the cluster at {address} has no workers yet; waiting for them")
        yield client.get_executor(pure=False, retries=2), settings.jobs or max(2 * threads, 4)
