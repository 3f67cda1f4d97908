"""The C library, as terrace.h declares it. ctypes lets go of the interpreter's lock for each call."""
from __future__ import annotations

import ctypes
import os
import threading
from ctypes import POINTER, c_char_p, c_double, c_int32, c_int64, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Callable, Final

import numpy as np
from numpy.typing import NDArray

from ._errors import BY_STATUS, Error

Doubles = NDArray[np.float64]


def _load() -> ctypes.CDLL:
    name = "libterrace.so.1"
    beside = Path(__file__).with_name(name)
    try:
        return ctypes.CDLL(os.environ.get("TERRACE_LIBRARY") or (str(beside) if beside.exists() else name))
    except OSError as error:
        raise ImportError(f"terrace cannot load its library ({error}); install the wheel or libterrace1, "
                          "or name the library in TERRACE_LIBRARY") from error


library = _load()
library.terrace_version.restype = library.terrace_last_error.restype = c_char_p
library.terrace_cancel_new.restype = c_void_p
library.terrace_bytes_received.restype = c_uint64


class CWindow(ctypes.Structure):
    _fields_ = [("column", c_int64), ("row", c_int64), ("width", c_int64), ("height", c_int64)]


class CGrid(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("window", CWindow), ("transform", c_double * 6), ("level", c_int32),
                ("finest_level", c_int32), ("coarsest_level", c_int32), ("in_degrees", c_int32),
                ("unit_metres", c_double), ("precision", c_double), ("max_error", c_double), ("revision", c_uint64)]


class CRequest(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("region", c_int32), ("via", c_int32), ("box", c_double * 4), ("window", CWindow),
                ("has_level", c_int32), ("level", c_int32), ("max_error", c_double), ("max_bytes", c_uint64),
                ("allow_gaps", c_int32)]


class CSight(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("ends", c_double * 4), ("masts", c_double * 2), ("megahertz", c_double),
                ("k_factor", c_double), ("verdicts", c_int32 * 2), ("clearances", c_double * 2),
                ("errors", c_double * 2), ("length", c_double)]


class CEdit(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("window", CWindow), ("level", c_int32), ("relative", c_int32),
                ("metres", c_void_p), ("voids", c_void_p), ("message", c_char_p), ("if_revision", c_uint64)]


class Handle:
    """Frees what it points to once nothing refers to it. A call refers to it until it returns."""

    def __init__(self, free: str) -> None:
        self._as_parameter_ = c_void_p()
        self._free: Callable[[c_void_p], None] = getattr(library, free)

    @property
    def result(self) -> object:
        return ctypes.byref(self._as_parameter_)

    def __bool__(self) -> bool:
        return bool(self._as_parameter_)

    def __del__(self) -> None:
        self._free(self._as_parameter_)


class Memory(Handle):
    """A text or an array that the library gives."""

    def __init__(self) -> None:
        super().__init__("terrace_free")

    def text(self) -> str:
        return ctypes.string_at(self._as_parameter_).decode(errors="replace")

    def bytes(self, count: int) -> bytearray:
        return bytearray(ctypes.cast(self._as_parameter_, POINTER(ctypes.c_char * count)).contents)


def version() -> str:
    return str(library.terrace_version().decode())


def call(name: str, *arguments: object) -> None:
    """An array stands for its first number, which must be followed by the rest."""
    status = getattr(library, name)(*(c_void_p(argument.ctypes.data) if isinstance(argument, np.ndarray) else argument
                                      for argument in arguments))
    if status != 0:
        raise BY_STATUS.get(status, Error)(library.terrace_last_error().decode(errors="replace"))


CANCEL: Final = object()


def wait(name: str, *arguments: object, timeout: float | None = None) -> None:
    """Makes a call that can wait, with CANCEL in the place of its terrace_cancel.

    Python handles Ctrl-C only between its own steps, so the call runs on another thread.
    """
    cancel = Handle("terrace_cancel_free")
    cancel._as_parameter_ = c_void_p(library.terrace_cancel_new())
    failures: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            call(name, *(cancel if argument is CANCEL else argument for argument in arguments))
        except BaseException as error:
            failures.append(error)
        done.set()

    threading.Thread(target=work, daemon=True).start()
    try:
        in_time = done.wait(timeout)
    finally:
        library.terrace_cancel_request(cancel)
        done.wait()
    if failures:
        raise failures.pop() if in_time else TimeoutError(f"nothing came within {timeout} s")
