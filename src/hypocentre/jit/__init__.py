"""What kernels are written with: the decorators that compile them, and their records."""

from hypocentre.jit.compiler import cache_folder, entry, inlined, kernel, prepare
from hypocentre.jit.records import Record, Rows, on_stack

__all__ = ["Record", "Rows", "cache_folder", "entry", "inlined", "kernel", "on_stack", "prepare"]
