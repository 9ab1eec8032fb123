"""The statements of a NonLinLoc control file and of the files that it includes."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from hypocentre.errors import InputError, listed, placed, warn
from hypocentre.formats.parsing.fields import words
from hypocentre.formats.parsing.projects import named
from hypocentre.formats.sources.source import NothingHeldError, Source

Row = TypeVar("Row")


class _Statement(NamedTuple):
    # The included file that it is in, if any.
    included: str
    line: int
    text: str


class Statements:
    """A control file by keyword. As in NonLinLoc, an included file includes no others."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.included: list[str] = []
        self.missing: list[str] = []
        self._found: dict[str, list[_Statement]] = defaultdict(list)
        self._add(source, "")
        for name in self.parsed(lambda _, text: words(text, "INCLUDE FILE")[1], "INCLUDE"):
            if paths := named(name, source).paths:
                self.included.append(paths[0])
                with Source(paths[0], source.options) as included:
                    self._add(included, included.name)
            else:
                self.missing.append(name)

    def _add(self, source: Source, included: str) -> None:
        for line, text in source.lines():
            if statement := re.split(r"(?:^|\s)#", text)[0].strip():
                self._found[statement.split(maxsplit=1)[0]].append(
                    _Statement(included, line, statement)
                )

    def among(self, *keywords: str) -> list[str]:
        """Those of some keywords that the file uses."""
        return [keyword for keyword in keywords if self._found[keyword]]

    def parsed(self, parse: Callable[[int, str], Row], *keywords: str) -> list[Row]:
        """Parse the statements with some keywords; one that fails is a bad row."""
        rows = []
        for included, line, text in [each for key in keywords for each in self._found[key]]:
            try:
                rows.append(parse(line, text))
            except (ValueError, OverflowError) as error:
                message = error.message if isinstance(error, InputError) else str(error)
                if included:
                    self.source.bad_row(placed(message, included, line))
                else:
                    self.source.bad_row(message, line)
        return rows

    def check_included(self, *keywords: str) -> None:
        """Say which included files are missing; it is an error if they would hold the keywords."""
        if self.missing:
            message = f"the included {listed(self.missing)} is not beside this file"
            if not self.among(*keywords):
                message = f"there is no {keywords[0]} line, and {message}; name that file itself"
                raise NothingHeldError(message, self.source.name)
            warn(message, self.source.name)
