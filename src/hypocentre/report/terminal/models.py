"""The listing of the built-in models."""

import pandas as pd
from rich.console import Console

from hypocentre.report.terminal.console import FAINT, HEADING, make_facts, show

_TITLES = {"spherical": "Global models", "curves": "Regional travel-time curves"}


def print_models(console: Console, models: pd.DataFrame) -> None:
    """Print the table of `built_in_models`, kind by kind."""
    for kind, title in _TITLES.items():
        facts = [
            (model["name"], "{description}\n{phases}; {ranges}\n{citation}".format_map(model))
            for _, model in models[models["kind"] == kind].iterrows()
        ]
        show(console, title, style=HEADING)
        show(console, make_facts(facts))
        show(console, "")
    show(
        console,
        "Choose one with -m NAME; `hypocentre times -m NAME` prints its times.",
        style=FAINT,
    )
