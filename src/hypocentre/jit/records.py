"""Records: rows of structured arrays, declared as classes so that the type checker sees them."""

import inspect
from collections.abc import Iterator
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Generic,
    Self,
    TypeVar,
    cast,
    get_args,
    get_origin,
    overload,
)

import numpy as np
from numpy.typing import DTypeLike

Row = TypeVar("Row", bound="Record")

CACHE_LINE = 64
_SCALARS = {float: "f8", int: "i8", bool: "?"}


class Rows(np.ndarray[Any, np.dtype[np.void]], Generic[Row]):
    """For annotations: an array of records. Kernels take its rows, and Python its columns."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __getitem__(self, key: int | tuple[int, ...]) -> Row: ...
        @overload
        def __getitem__(self, key: str) -> np.ndarray[Any, Any]: ...
        @overload
        def __getitem__(self, key: slice | np.ndarray[Any, Any]) -> Self: ...
        def __getitem__(self, key: Any) -> Any: ...
        def __iter__(self) -> Iterator[Row]: ...  # type: ignore[override]


class Record:
    """A subclass declares fields as `float`, `int`, `bool`, a record, or `Annotated` with a dtype.

    For example `Annotated[int, "i4"]`, or `Annotated[Floats, ("f8", (4, 4))]` for a matrix.
    """

    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        declared = [inspect.get_annotations(each) for each in cls.__mro__[-3::-1]]
        fields = [(name, _format(kind)) for each in declared for name, kind in each.items()]
        if hidden := [name for name, _ in fields if hasattr(np.record, name)]:
            raise TypeError(f"NumPy's own attributes would hide the fields {hidden}")
        cls.dtype = np.dtype(fields, align=True)

    @classmethod
    def zeros(cls, *shape: int) -> Rows[Self]:
        """An array of records with every field zero, whose rows have attributes in Python too."""
        return cast(Rows[Self], np.zeros(shape, (np.record, cls.dtype)))

    @classmethod
    def aligned(cls) -> Rows[Self]:
        """One record of zeros that starts on a line of the cache, as vector instructions like."""
        return cast(Rows[Self], aligned_zeros(1, (np.record, cls.dtype)))

    @classmethod
    def joined(cls, parts: list[Rows[Self]]) -> Rows[Self]:
        """Several arrays of records as one."""
        return cast(Rows[Self], np.concatenate(parts, dtype=cls.dtype))


def aligned_zeros(count: int, dtype: DTypeLike) -> np.ndarray[Any, Any]:
    """Zeros, the first of which starts on a line of the cache."""
    room = np.zeros(count * np.dtype(dtype).itemsize + CACHE_LINE, np.uint8)
    start = -room.ctypes.data % CACHE_LINE
    return room[start : start - CACHE_LINE].view(dtype)


def _format(kind: Any) -> Any:
    if isinstance(kind, type) and issubclass(kind, Record):
        return kind.dtype
    return get_args(kind)[1] if get_origin(kind) is Annotated else _SCALARS[kind]
