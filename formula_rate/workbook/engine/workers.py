"""Engines run in processes of their own, so that a crash or a hang in one ends nothing else.

A worker is a script. It reads marshalled jobs from standard input, answers each with marshalled values, and exits
when its input closes. Between jobs it is kept, which saves the next audit its start-up.
"""

import atexit
import contextlib
import marshal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from formula_rate._processes import Child, within

ENGINE = Path(__file__).with_name("engine_worker.py")
_MOST_IDLE = 2
_idle: dict[Path, list[Child]] = {}
_lock = threading.Lock()


def _start(script: Path) -> Child:
    pipe = subprocess.PIPE
    return Child([sys.executable, "-P", str(script)], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)


def _stop(process: Child) -> None:
    process.kill()
    with contextlib.suppress(OSError), process:  # closes the pipes and reaps it
        pass


def ask(script: Path, job: Any, count: int, seconds: float) -> list[Any]:
    """`count` answers; or fewer, those that came before the worker crashed or ran out of time."""
    with _lock:
        waiting = _idle.setdefault(script, [])
        process = waiting.pop() if waiting else None
    if process and process.poll() is not None:
        _stop(process)
        process = None
    try:
        process = process or _start(script)
    except OSError:
        return []
    answers: list[Any] = []
    over = threading.Event()

    def converse() -> None:
        assert process.stdin and process.stdout
        try:
            with contextlib.suppress(EOFError, ValueError, TypeError, OSError):
                process.stdin.write(marshal.dumps(marshal.dumps(job)))  # as one string, which is read in one go
                process.stdin.flush()
                while len(answers) < count:
                    answers.append(marshal.load(process.stdout))
        finally:
            over.set()

    threading.Thread(target=converse, daemon=True).start()
    try:
        within(seconds, over.wait)
    finally:
        with _lock:
            if keep := len(answers) == count and len(waiting) < _MOST_IDLE:
                waiting.append(process)
        if not keep:
            _stop(process)
    return answers[:]


@atexit.register
def stop_all() -> None:
    with _lock:
        for waiting in _idle.values():
            while waiting:
                _stop(waiting.pop())
