"""Linear algebra over GF(2). These names are the public interface; the modules are internal."""

from .bitmatrix import BitMatrix

__all__ = ["BitMatrix"]
