"""Records: rows of structured arrays, declared as classes so that the type checker sees them."""

from collections.abc import Callable, Iterator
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

import numba
import numpy as np
from numba.extending import intrinsic

Row = TypeVar("Row", bound="Record")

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
        declared = [vars(each).get("__annotations__", {}) for each in cls.__mro__[-3::-1]]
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
        room = np.zeros(cls.dtype.itemsize + 64, np.uint8)
        start = -room.ctypes.data % 64
        return cast(Rows[Self], room[start : start - 64].view((np.record, cls.dtype)))

    @classmethod
    def joined(cls, parts: list[Rows[Self]]) -> Rows[Self]:
        """Several arrays of records as one."""
        return cast(Rows[Self], np.concatenate(parts, dtype=cls.dtype))


def _format(kind: Any) -> Any:
    if isinstance(kind, type) and issubclass(kind, Record):
        return kind.dtype
    return get_args(kind)[1] if get_origin(kind) is Annotated else _SCALARS[kind]


def on_stack(kind: type[Row], count: int) -> tuple[Callable[[], Row], Callable[[Row, int], Row]]:
    """For kernels: a function that gives the first of `count` unset records, and one to pick any.

    They last until the kernel returns. Each field, of 8 bytes, is stored as a column, which lets
    the compiler turn a loop over the records into vector instructions.
    """
    if numba.config.DISABLE_JIT:
        return lambda: kind.zeros(count)[0], lambda first, index: cast(Any, first).base[index]
    names = list(kind.dtype.names or ())
    formats = [kind.dtype[name] for name in names]
    offsets = [8 * count * column for column in range(len(names))]
    size = 8 * count * len(names)
    columns = np.dtype({"names": names, "formats": formats, "offsets": offsets, "itemsize": size})
    record = numba.from_dtype(columns)

    def allocate(context: Any, builder: Any, *_: Any) -> Any:
        with builder.goto_entry_block():
            slot = builder.alloca(context.get_data_type(record))
        slot.align = 64
        return slot

    def shift(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first, index = arguments
        column = builder.bitcast(first, context.get_value_type(numba.types.CPointer(numba.int64)))
        return builder.bitcast(builder.gep(column, [index], inbounds=True), first.type)

    new = intrinsic(lambda _: (record(), allocate))
    return new, intrinsic(lambda _, first, index: (record(first, numba.int64), shift))
