"""What a kernel's globals hold until it is compiled; `lowering` tells numba what they stand for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Kernel:
    """A function for other kernels to call."""

    function: Callable[..., Any]
    dispatcher: Callable[[], Any]


@dataclass(frozen=True, eq=False)
class OnStack:
    """A function that gives unset records, which last until the kernel that calls it returns."""

    dtype: np.dtype[np.void]
    count: int
    striped: bool

    def __call__(self) -> Any:
        rows = np.zeros(self.count, (np.record, self.dtype))
        return rows if self.striped else rows[0]
