"""Starting, awaiting and ending other programs, alike on every system."""

import contextlib
import os
import signal
import subprocess
import sys
import time
import weakref
from collections.abc import Callable, Sequence
from typing import Any

_BEAT_SECONDS = 0.1


class Child(subprocess.Popen[bytes]):
    """It opens no window. On Windows, or with `start_new_session`, killing it kills what it has started."""

    def __init__(self, command: Sequence[str], **options: Any) -> None:
        if sys.platform == "win32":
            from formula_rate._windows import put_in_job

            hidden = subprocess.STARTUPINFO(dwFlags=subprocess.STARTF_USESHOWWINDOW, wShowWindow=subprocess.SW_HIDE)
            super().__init__(command, startupinfo=hidden, **options)
            self._end_job = weakref.finalize(self, put_in_job(self.pid))
        else:
            super().__init__(command, **options)
            self._leads_group = bool(options.get("start_new_session"))

    def kill(self) -> None:
        with contextlib.suppress(OSError):  # it is ending already
            if sys.platform == "win32":
                self._end_job()
            elif self._leads_group:
                os.killpg(self.pid, signal.SIGKILL)
            super().kill()

    def has_ended(self, seconds: float) -> bool:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.wait(seconds)
        return self.returncode is not None


def within(seconds: float, wait: Callable[[float], bool]) -> bool:
    """Whether `wait` comes true in time. It is asked in short beats, since Ctrl+C interrupts no wait on Windows."""
    deadline = time.monotonic() + seconds
    while not wait(_BEAT_SECONDS):
        if time.monotonic() >= deadline:
            return False
    return True
