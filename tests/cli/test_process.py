from concurrent.futures import ThreadPoolExecutor

import click

from hypocentre.cli.shared.read_ahead import in_context


def test_a_lent_context_is_not_held_between_items():
    def contexts():
        while True:
            yield click.get_current_context()

    with click.Context(click.Command("lender")) as context, ThreadPoolExecutor(1) as other:
        items = in_context(contexts())
        assert other.submit(next, items).result() is context
        assert other.submit(click.get_current_context, silent=True).result() is None
        del items
        assert click.get_current_context() is context
