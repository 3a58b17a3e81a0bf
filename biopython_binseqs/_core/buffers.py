"""Memory for decoded letters. Touching fresh pages costs more than decoding into them."""

import ctypes
import io
import mmap
import sys
import traceback
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Bytes: TypeAlias = NDArray[np.uint8]

_HUGE_PAGES_FROM = 1 << 22  # as NumPy has it for its own arrays
_SCRATCH_SIZE = 12 << 20


def build_bytes(size: int, fill: Callable[[Bytes], None]) -> bytes:
    """Let `fill` write straight into a new bytes object, so that a chromosome exists once."""
    # BytesIO adopts bytes that nothing else refers to, and hands them back without a copy.
    holder = io.BytesIO(bytes(size))
    try:
        fill(_in_huge_pages(np.frombuffer(holder.getbuffer(), np.uint8)))
    except BaseException as error:
        traceback.clear_frames(error.__traceback__)  # the views must go before their holder
        raise
    return holder.getvalue()


def _in_huge_pages(out: Bytes) -> Bytes:
    """This is only advice, so it does not matter whether the system takes it."""
    if sys.platform == "linux" and len(out) >= _HUGE_PAGES_FROM:
        pages = out[-out.ctypes.data % mmap.PAGESIZE :]
        size = len(pages) - len(pages) % mmap.PAGESIZE
        ctypes.CDLL(None).madvise(
            ctypes.c_void_p(pages.ctypes.data), ctypes.c_size_t(size), mmap.MADV_HUGEPAGE
        )
    return out


def reuse_freed_memory() -> None:
    """Keep each chunk's scratch arrays from going back to the system, only to be faulted in again.

    glibc holds on to freed memory in proportion to the largest block that it has freed.
    """
    np.empty(_SCRATCH_SIZE, np.uint8)
