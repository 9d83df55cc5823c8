"""Prints what comes from a FIFO, in an asyncio loop, until it reads "stop"."""
import asyncio
import ctypes
from collections.abc import Callable
from ctypes import POINTER, byref, c_bool, c_char_p, c_int, c_int64, c_size_t, c_void_p

OK, EMPTY = 0, 1
NO_WAIT = 0
ERROR_BYTES = 1024
Handler = ctypes.CFUNCTYPE(c_bool, c_void_p, c_void_p, c_size_t)

tandem = ctypes.CDLL("libtandem.so.0")
tandem.tandem_fifo_open.argtypes = [c_char_p, c_void_p, POINTER(c_void_p), c_char_p]
tandem.tandem_fifo_ready_fd.argtypes = [c_void_p, POINTER(c_int), c_char_p]
tandem.tandem_fifo_drain.argtypes = [
    c_void_p, Handler, c_void_p, c_size_t, POINTER(c_size_t), c_int64]
tandem.tandem_fifo_rearm.argtypes = [c_void_p]
tandem.tandem_fifo_close.argtypes = [c_void_p]
tandem.tandem_fifo_close.restype = None
tandem.tandem_status_text.restype = c_char_p


class Fifo:
    """The receiving side of a FIFO. Its fileno method lets asyncio and selectors wait on it."""

    def __init__(self, name: str) -> None:
        self._handle = c_void_p()
        self._fd = c_int()
        error = ctypes.create_string_buffer(ERROR_BYTES)
        if (tandem.tandem_fifo_open(name.encode(), None, byref(self._handle), error) != OK
                or tandem.tandem_fifo_ready_fd(self._handle, byref(self._fd), error) != OK):
            self.close()
            raise OSError(error.value.decode(errors="replace"))

    def fileno(self) -> int:
        return self._fd.value

    def drain(self, handle: Callable[[bytes], None], limit: int) -> None:
        """Handles waiting messages, and rearms. If `handle` raises, its message stays queued."""
        if not self._handle:
            raise ValueError("the FIFO is closed")
        raised: list[BaseException] = []

        def on_message(_context: int, data: int, length: int) -> bool:
            try:
                handle(ctypes.string_at(data, length))
            except BaseException as exception:  # an exception cannot propagate through C
                raised.append(exception)
            return not raised

        status = tandem.tandem_fifo_drain(
            self._handle, Handler(on_message), None, limit, byref(c_size_t()), NO_WAIT)
        tandem.tandem_fifo_rearm(self._handle)
        if raised:
            raise raised[0]
        if status not in (OK, EMPTY):
            raise OSError(tandem.tandem_status_text(status).decode())

    def close(self) -> None:
        """A handler must not call this."""
        tandem.tandem_fifo_close(self._handle)
        self._handle = c_void_p()


async def main() -> None:
    alerts = Fifo("alerts")
    readable = asyncio.Event()
    is_stopped = False

    def show(message: bytes) -> None:
        nonlocal is_stopped
        print(message.decode(errors="replace"), flush=True)
        is_stopped |= message == b"stop"

    loop = asyncio.get_running_loop()
    loop.add_reader(alerts, readable.set)
    print("listening", flush=True)
    try:
        while not is_stopped:
            await readable.wait()
            readable.clear()
            alerts.drain(show, 100)
    finally:
        loop.remove_reader(alerts)
        alerts.close()


if __name__ == "__main__":
    asyncio.run(main())
