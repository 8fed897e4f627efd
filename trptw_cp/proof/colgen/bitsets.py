"""Between boolean arrays and the rows of 64-bit words that kernels read."""

import numpy as np


def pack(flags: np.ndarray) -> np.ndarray:
    """The last axis as words."""
    words = (flags.shape[-1] + 63) // 64
    packed = np.zeros((*flags.shape[:-1], 8 * words), dtype=np.uint8)
    packed[..., : (flags.shape[-1] + 7) // 8] = np.packbits(flags, axis=-1, bitorder="little")
    return packed.view("<i8")


def unpack(words: np.ndarray, size: int) -> np.ndarray:
    return np.unpackbits(words.view(np.uint8), axis=-1, count=size, bitorder="little").view(bool)
