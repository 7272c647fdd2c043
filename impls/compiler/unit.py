"""What is compiled as one piece."""

from dataclasses import dataclass

from .target import Target


@dataclass(frozen=True)
class Unit:
    title: str  # for the message shown while compiling
    module: str  # inside impls; its functions marked @entry are exported
    target: Target
    word_bits: int = 64
    kernel: str = ""  # the module in impls.kernels to link with
    counted: bool = False  # count word operations, for the paper's Table 3
