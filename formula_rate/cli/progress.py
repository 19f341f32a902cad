"""One line on standard error while work goes on: for a person only, and wiped before anything is printed."""

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from formula_rate._progress import listening

QUIET_SECONDS = 1.0  # work that is over by then shows nothing
_BEAT_SECONDS = 0.2


class _Line:
    def __init__(self) -> None:
        self.doing, self.done, self.width = "", "", 0
        self.started, self.lock = time.monotonic(), threading.Lock()

    def hear(self, doing: str, done: float | None) -> None:
        is_new = doing != self.doing
        self.doing, self.done = doing, "" if done is None else f": {done:.0%}"
        if is_new:
            self.draw()

    def draw(self) -> None:
        with self.lock:
            seconds = time.monotonic() - self.started
            if self.doing and seconds >= QUIET_SECONDS:
                tail = f"{self.done} ({seconds:.0f} s)"
                # A line that wraps cannot be wiped.
                room = max(shutil.get_terminal_size().columns - 1 - len(tail), 0)
                text = "".join(filter(str.isprintable, self.doing))[:room] + tail
                print(f"\r{text:{self.width}}", end="", file=sys.stderr, flush=True)
                self.width = len(text)

    def wipe(self) -> None:
        with self.lock:
            if self.width:
                print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)
            self.doing, self.width = "", 0

    def beat(self, over: threading.Event) -> None:
        while not over.wait(_BEAT_SECONDS):
            self.draw()


_shown: list[_Line] = []


@contextmanager
def progress_line() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    line, over = _Line(), threading.Event()
    _shown.append(line)
    threading.Thread(target=line.beat, args=[over], daemon=True).start()
    try:
        with listening(line.hear):
            yield
    finally:
        over.set()
        _shown.pop().wipe()


def wipe_progress() -> None:
    for line in _shown:
        line.wipe()
