"""What kernels are written with: the decorators that compile them, and their records."""

from hypocentre.jit.compiler import entry, inlined, kernel
from hypocentre.jit.records import Record, Rows

__all__ = ["Record", "Rows", "entry", "inlined", "kernel"]
