"""Reading a file in another thread while the command gets ready."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future
from itertools import chain, islice
from typing import TypeVar

import click

Item = TypeVar("Item")


def in_context(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, each drawn under the present click context in whichever thread asks.

    That context is a thread's own, so it is never held between items: another may close this.
    """
    context = click.get_current_context()

    def draw() -> list[Item]:
        with context.scope(cleanup=False):
            return list(islice(items, 1))

    return chain.from_iterable(iter(draw, []))


def read_ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, the first of which is drawn from now on by another thread."""
    lent, first = in_context(items), Future[list[Item]]()

    def draw() -> None:
        try:
            first.set_result(list(islice(lent, 1)))
        except BaseException as error:
            first.set_exception(error)

    def drawn() -> Iterator[Item]:
        yield from first.result()
        yield from items

    threading.Thread(target=draw, daemon=True).start()
    return drawn()
