"""How options are declared: once, as attributes of a class, whose instance is the typed settings.

    class Depths(Options, heading="Depth"):
        fix_depth_km = number("--fix-depth", "KM", "Hold the depth.")

A command's settings inherit from the groups that it takes, which `--help` lists in that order.
"""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, overload

import click

Value = TypeVar("Value", covariant=True)
Word = TypeVar("Word", bound=str)

# Only recent versions of click make this class generic.
if TYPE_CHECKING:
    _Type = click.ParamType[Any]
else:
    _Type = click.ParamType


class _Number(_Type):
    name = "number"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number: float = click.FLOAT.convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a finite number", param, ctx)
        return number


class Numbers(_Type):
    """Comma-separated finite numbers, such as LAT,LON."""

    name = "numbers"

    def __init__(self, *counts: int) -> None:
        self.counts = counts

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, ...]:
        if isinstance(value, tuple):
            return value
        numbers = tuple(NUMBER.convert(part, param, ctx) for part in value.split(","))
        if self.counts and len(numbers) not in self.counts:
            wanted = " or ".join(map(str, self.counts))
            self.fail(f"{value!r} must be {wanted} numbers separated by commas", param, ctx)
        return numbers


class File(click.types.StringParamType):
    """A path, or "-". `commands.Command` checks all files against each other before any work."""

    name = "file"

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> Any:
        return click.Path().shell_complete(ctx, param, incomplete)


NUMBER, INPUT_FILE, OUTPUT_FILE = _Number(), File(), File()


class Headed(click.Option):
    """An option that knows its heading in `--help`."""

    heading = "Options"


class Option(Generic[Value]):
    """Takes the keywords of `click.Option`, and flags such as "-o --output"; none for an argument.

    The functions below declare the usual kinds.
    """

    def __init__(self, flags: str = "", **attributes: Any) -> None:
        self.flags, self._attributes = flags.split(), attributes
        many = attributes.get("multiple") or attributes.get("nargs") == -1
        unset = () if many else False if attributes.get("is_flag") else None
        self._default = attributes.get("default", unset)

    def __set_name__(self, owner: type["Options"], name: str) -> None:
        self.name, self._owner = name, owner

    @overload
    def __get__(self, settings: None, owner: type) -> Self: ...
    @overload
    def __get__(self, settings: "Options", owner: type) -> Value: ...
    def __get__(self, settings: "Options | None", owner: type) -> Any:
        return self if settings is None else settings._values.get(self.name, self._default)

    def parameter(self) -> click.Parameter:
        if not self.flags:
            return click.Argument([self.name], **self._attributes)
        option = Headed([*self.flags, self.name], **self._attributes)
        option.heading = self._owner.heading
        return option


class Options:
    """A group of options; an instance holds their values."""

    heading: ClassVar[str]

    def __init_subclass__(cls, heading: str = Headed.heading) -> None:
        cls.heading = heading

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values

    @classmethod
    def current(cls) -> Self:
        """The running command's values, and the defaults of options that it does not take."""
        return cls(click.get_current_context().params)

    @classmethod
    def declared(cls) -> list[Option[object]]:
        """The group's options: its own, then those of each group that it inherits."""
        found: dict[str, Option[object]] = {}
        for group in cls.__mro__:
            for name, value in vars(group).items():
                if isinstance(value, Option):
                    found.setdefault(name, value)
        return list(found.values())

    def is_set(self, option: Option[object]) -> bool:
        """Whether an option has a value: a flag is on, or a list is not empty."""
        value = getattr(self, option.name)
        return value is not None and value is not False and value != ()

    def keywords(self, *groups: type["Options"]) -> dict[str, Any]:
        """What is set in groups whose names are those of the API, which has the other defaults."""
        options = [option for group in groups for option in group.declared()]
        return {each.name: getattr(self, each.name) for each in options if self.is_set(each)}


def flag(flags: str, help: str) -> Option[bool]:
    """On or off."""
    return Option(flags, is_flag=True, help=help)


def text(flags: str, metavar: str, help: str) -> Option[str | None]:
    """Any one word."""
    return Option(flags, metavar=metavar, help=help)


@overload
def number(flags: str, unit: str, help: str) -> Option[float | None]: ...
@overload
def number(flags: str, unit: str, help: str, default: float) -> Option[float]: ...
def number(flags: str, unit: str, help: str, default: float | None = None) -> Option[Any]:
    """A finite number."""
    return _defaulted(flags, help, default, type=NUMBER, metavar=unit)


def required_number(flags: str, unit: str, help: str) -> Option[float]:
    """A finite number that must be given."""
    return Option(flags, type=NUMBER, metavar=unit, help=help, required=True)


@overload
def count(flags: str, limits: tuple[int, int | None], help: str) -> Option[int | None]: ...
@overload
def count(flags: str, limits: tuple[int, int | None], help: str, default: int) -> Option[int]: ...
def count(
    flags: str, limits: tuple[int, int | None], help: str, default: int | None = None
) -> Option[Any]:
    """A whole number between limits."""
    return _defaulted(flags, help, default, type=click.IntRange(*limits), metavar="N")


@overload
def choice(flags: str, words: Iterable[Word], help: str) -> Option[Word | None]: ...
@overload
def choice(flags: str, words: Iterable[Word], help: str, default: Word) -> Option[Word]: ...
def choice(flags: str, words: Iterable[str], help: str, default: str | None = None) -> Option[Any]:
    """One of some words, in any case."""
    return _defaulted(flags, help, default, type=click.Choice(list(words), case_sensitive=False))


def numbers(flags: str, metavar: str, help: str, *counts: int) -> Option[tuple[float, ...] | None]:
    """Numbers separated by commas: any number of them, or one of `counts`."""
    return Option(flags, type=Numbers(*counts), metavar=metavar, help=help)


def pair(flags: str, metavar: str, help: str) -> Option[tuple[float, float] | None]:
    """Two numbers separated by a comma."""
    return Option(flags, type=Numbers(2), metavar=metavar, help=help)


def names(flags: str, metavar: str, help: str) -> Option[tuple[str, ...]]:
    """Names separated by commas; repeatable."""
    return Option(flags, multiple=True, callback=_split, metavar=metavar, help=help)


def read(flags: str, help: str, metavar: str = "FILE") -> Option[str | None]:
    """A file to read."""
    return Option(flags, type=INPUT_FILE, metavar=metavar, help=help)


def read_many(flags: str, help: str, metavar: str = "FILE") -> Option[tuple[str, ...]]:
    """Files to read; repeatable."""
    return Option(flags, multiple=True, type=INPUT_FILE, metavar=metavar, help=help)


def written(flags: str, help: str) -> Option[str | None]:
    """A file to write."""
    return Option(flags, type=OUTPUT_FILE, metavar="FILE", help=help)


def _defaulted(flags: str, help: str, default: object, **attributes: Any) -> Option[Any]:
    if default is not None:
        attributes |= {"default": default, "show_default": True}
    return Option(flags, help=help, **attributes)


def _split(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name.strip() for value in values for name in value.split(",") if name.strip())
