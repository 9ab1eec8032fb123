"""Sending tasks to a Dask cluster, whose machines may hold another version of us, or none."""

import hashlib
import pickle
from collections.abc import Callable
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import hypocentre
from hypocentre.errors import HypocentreError

Result = TypeVar("Result")

_LOST = "the connection to the Dask scheduler was lost; start the cluster and run again"


def guarded(executor: Executor) -> Executor:
    """An executor of Dask's, made to fail with a clear error; any other as it is."""
    return _Guarded(executor) if type(executor).__module__.startswith("distributed.") else executor


@cache
def release() -> str:
    """The version and a digest of the source, since checkouts of one version may differ."""
    digest = hashlib.sha256()
    for path in sorted(Path(hypocentre.__file__).parent.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_text("utf-8").encode())
    return f"{hypocentre.__version__} (source {digest.hexdigest()[:8]})"


def envoy() -> Callable[[bytes], bytes | str]:
    """A function that runs a pickled task on a worker, or says in words why it must not.

    It is local, and so sent whole: neither scheduler nor worker needs this package to load it.
    """
    ours = release()

    def run(task: bytes) -> bytes | str:
        try:
            import hypocentre
        except ImportError:
            return f"a Dask worker lacks hypocentre; install {ours} on every worker"
        try:
            from hypocentre.location.remote import release

            theirs = release()
        except ImportError as error:
            theirs = f"{getattr(hypocentre, '__version__', 'of no version')} ({error})"
        if theirs != ours:
            return (
                f"a Dask worker has hypocentre {theirs}, whose answers may differ; "
                f"install {ours} on every worker, and restart them"
            )
        return task and pickle.dumps(pickle.loads(task)(), pickle.HIGHEST_PROTOCOL)

    return run


class _Guarded(Executor):
    def __init__(self, executor: Executor) -> None:
        self._executor, self._envoy = executor, envoy()

    def submit(self, task: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        from distributed.protocol.pickle import dumps

        pickled = dumps(partial(task, *args, **kwargs))
        try:
            sent = self._executor.submit(self._envoy, pickled)
        except Exception as error:  # Dask raises no class of its own for a closed client.
            raise HypocentreError(_LOST) from error
        awaited: Future[Result] = Future()
        awaited.add_done_callback(lambda _: awaited.cancelled() and sent.cancel())
        sent.add_done_callback(partial(_pass_on, awaited))
        return awaited


def _pass_on(awaited: Future[Any], sent: Future[bytes | str]) -> None:
    with suppress(InvalidStateError):
        try:
            awaited.set_result(_result(sent))
        except BaseException as error:
            awaited.set_exception(error)


def _result(sent: Future[bytes | str]) -> Any:
    from distributed import KilledWorker

    if sent.cancelled():
        raise HypocentreError(_LOST)
    try:
        answer = sent.result()
    except KilledWorker as error:
        raise HypocentreError(
            "one chunk of events has killed several Dask workers; give them more memory"
        ) from error
    if isinstance(answer, str):
        raise HypocentreError(answer)
    return pickle.loads(answer)
