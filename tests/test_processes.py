import socket
import sys
from contextlib import suppress

import pytest

from formula_rate.workbook.read import libreoffice

pytestmark = pytest.mark.windows


def test_a_converter_that_is_stopped_takes_its_own_processes_with_it(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(120)
        child = f"import socket; socket.create_connection({listener.getsockname()}).recv(1)"
        launcher = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"
        lines = []
        monkeypatch.setattr(libreoffice, "within", lambda *_: lines.append(listener.accept()[0]))  # then time is up
        with pytest.raises(TimeoutError):
            libreoffice._run([sys.executable, "-c", launcher])
    with lines[0] as line, suppress(ConnectionResetError):  # which is how Windows says that the child has gone
        line.settimeout(120)
        assert line.recv(1) == b""
