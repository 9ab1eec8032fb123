"""Where the work is done: on this machine's threads, or on a Dask cluster."""

import logging
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from hypocentre.cli.shared.options import Cluster
from hypocentre.errors import HypocentreError, InputError, warn

_CONNECTING_S = 10
_WATCHING_S = 2


@contextmanager
def workers(settings: Cluster) -> Iterator[tuple[Executor | None, int]]:
    """The `executor` and `jobs` of the API."""
    from hypocentre.location.chunks import worker_count

    if (address := settings.scheduler) is None:
        yield None, worker_count(settings.jobs)
        return
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install hypocentre with its dask extra") from None
    from hypocentre.location.remote import envoy, guarded

    with ExitStack() as stack:
        # Dask would log tracebacks of the faults that end in one message here.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable()
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client = distributed.Client(address, timeout=_CONNECTING_S, set_as_default=False)
            stack.callback(_close, client)
            # Workers that join later are checked with each task.
            refusals = client.run(envoy(), b"", on_error="ignore")
            threads = sum(client.nthreads().values())
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        for worker, refusal in refusals.items():
            if refusal:
                raise HypocentreError(f"{worker}: {refusal}")
        done = threading.Event()
        stack.callback(done.set)
        threading.Thread(target=_watch, args=[client, address, done], daemon=True).start()
        executor = client.get_executor(pure=False, retries=2)
        yield guarded(executor), settings.jobs or max(2 * threads, 4)


def _watch(client: Any, address: str, done: threading.Event) -> None:
    """Say why nothing happens, if there are no workers at the start or all of them leave."""
    # A lost scheduler is reported by the tasks.
    with suppress(Exception):
        while client.nthreads():
            if done.wait(_WATCHING_S):
                return
        if client.status == "running" and not done.is_set():
            warn(f"the cluster at {address} has no workers; waiting for them")


def _close(client: Any) -> None:
    """A lost scheduler cannot be bidden goodbye."""
    with suppress(OSError):
        client.close(timeout=1)
