"""Runs a command in this process's console, and prints its status and what the console then shows, as JSON.

python console.py FILE COMMAND...: Ctrl+C is pressed once FILE exists.
"""

import ctypes
import json
import msvcrt
import os
import signal
import subprocess
import sys
import time
from ctypes import wintypes
from pathlib import Path

kernel = ctypes.WinDLL("kernel32")
kernel.SetConsoleCtrlHandler(None, False)  # whoever started the tests may ignore Ctrl+C, and that is inherited
kernel.SetConsoleOutputCP(437)
signal.signal(signal.SIGINT, lambda *_: None)
with os.fdopen(screen := os.open("CONOUT$", os.O_RDWR), "wb"):
    process = subprocess.Popen(sys.argv[2:], stdout=screen, stderr=screen)
    while process.poll() is None and not Path(sys.argv[1]).exists():
        time.sleep(0.1)
    if process.poll() is None:
        kernel.GenerateConsoleCtrlEvent(signal.CTRL_C_EVENT, 0)
    try:
        process.wait(60)
    finally:
        process.kill()
    text, count = ctypes.create_unicode_buffer(30_000), wintypes.DWORD()
    handle = wintypes.HANDLE(msvcrt.get_osfhandle(screen))
    kernel.ReadConsoleOutputCharacterW(handle, text, len(text) - 1, 0, ctypes.byref(count))
print(json.dumps([process.returncode, " ".join(text[: count.value].split())]))
