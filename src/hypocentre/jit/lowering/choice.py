"""The choice between two kernels; see `choice.either`."""

from typing import Any

from numba import types

from hypocentre.jit.choice import either
from hypocentre.jit.lowering.teaching import means


@means(either, types.BaseTuple, types.Any, types.Any)
def _either(switch: Any, kernel: Any, stand_in: Any) -> Any:
    chosen = kernel if len(switch) else stand_in
    return chosen(switch, kernel, stand_in), lambda *_: None
