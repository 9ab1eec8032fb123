"""Leaving a kernel out of a compilation. `lowering` compiles this."""

from typing import TypeVar

Function = TypeVar("Function")

# An empty tuple and a full one differ in type, so the compiler can tell them apart.
Switch = tuple[bool, ...]
ON: Switch = (True,)
OFF: Switch = ()


def either(switch: Switch, kernel: Function, stand_in: Function) -> Function:
    """One of two kernels, by a switch among an entry's arguments. Only that one is compiled."""
    return kernel if switch else stand_in
