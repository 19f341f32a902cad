"""`formula-rate serve` as its own process, over a real socket."""

import html
import http.client
import io
import itertools
import json
import os
import signal
import socket
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from urllib.parse import urlsplit

import pytest
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from tests.support import CASES, CLEAN, KILL, LATER, ROOT, SAMPLES, left_behind, replaced, word_text


def fetch(url, path, fields=None):
    boundary, body = encode_multipart(fields) if fields else (None, None)
    headers = {"Content-Type": f'multipart/form-data; boundary="{boundary}"'} if fields else {}
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=600)) as connection:
        connection.request("POST" if fields else "GET", path, body, headers)
        response = connection.getresponse()
        data = response.read()
    assert response.status in (200, 303), data
    return response.getheader("Location") or data


def upload(url, path):
    return fetch(url, "/", {"workbook": FileStorage(io.BytesIO(path.read_bytes()), "update.xlsx")})


def findings(url, path):
    return json.loads(fetch(url, f"{upload(url, path)}files/findings.json"))


def borrowing(folder):
    """A filing with a function that only the libraries have."""
    return replaced(CLEAN, folder / "case.xlsx", (b"<v>96400000</v>", b"<f>96400000*FACT(1)</f><v>96400000</v>"))


def with_engine(script, folder, seconds):
    (folder / "worker.py").write_text(script)
    return (
        "import pathlib; from formula_rate.workbook.engine import libraries, workers\n"
        f"workers.ENGINE = pathlib.Path({str(folder / 'worker.py')!r}); libraries.TIMEOUT_SECONDS = {seconds}"
    )


def test_twenty_uploads_at_once_each_get_their_own_result(serve):
    cases = {
        path: case
        for folder in (CASES, CASES / "other-layouts")
        for name, case in json.loads((folder / "expected.json").read_text()).items()
        if (path := folder / name).exists() and case["errors"] and not case["args"]
    }
    paths = list(cases)[:20]
    assert len({cases[path]["filed"]["rr"] for path in paths}) == 20
    with serve() as url, ThreadPoolExecutor(20) as pool:
        results = list(pool.map(lambda path: findings(url, path), paths))  # all under one file name
    for path, result in zip(paths, results, strict=True):
        assert result["filed"] == pytest.approx(cases[path]["filed"]), path
        assert result["tariff"]["rr"] == pytest.approx(cases[path]["tariff"]["rr"], abs=0.01), path
        assert sum(f["severity"] == "error" for f in result["findings"]) == len(cases[path]["errors"]), path


@pytest.mark.parametrize("script", ["import os; os.abort()", "import time; time.sleep(600)"], ids=["crash", "hang"])
@pytest.mark.windows
def test_a_broken_engine_does_not_take_the_server_down(script, serve, tmp_path):
    with serve(prelude=with_engine(script, tmp_path, 0.5)) as url:
        for _ in range(3):
            assert [(f["severity"], f["cause"]) for f in findings(url, borrowing(tmp_path))["findings"]] == [
                ("warning", "engine failed")
            ]


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without a signal")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_stopping_during_an_audit_leaves_no_file(stop, serve, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    prelude = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"  # a CI job may ignore it
    prelude += with_engine("import sys; sys.stdin.buffer.read()", tmp_path, 600)
    options = {"prelude": prelude, "env": os.environ | {"TMPDIR": str(temporary)}, "stop": getattr(signal, stop)}
    with ThreadPoolExecutor(1) as pool, serve(**options) as url:
        waiting = pool.submit(upload, url, borrowing(tmp_path))
        while not (list(temporary.rglob("update.xlsx")) or waiting.done()):
            time.sleep(0.05)
        assert not waiting.done() and b"Review an Annual Update" in fetch(url, "/")
    assert left_behind(temporary) == []


def test_an_amendment_on_the_command_line_applies_to_each_upload(serve):
    with serve("--amend", SAMPLES / "later-edition-amendment.toml") as url:
        assert b"In use: later-edition-amendment.toml" in fetch(url, "/")
        assert findings(url, LATER)["verdict"] == "clean"


def test_it_listens_on_loopback_only(serve):
    with serve() as url:  # the address is the one that the socket is bound to
        assert urlsplit(url).hostname == "127.0.0.1"


def test_a_port_in_use_or_a_bad_amendment_is_refused_at_once(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert run.status == 2 and "cannot be used" in run.err
    assert "no such file" in cli("serve", "--no-browser", "--amend", tmp_path / "order.toml").err


def test_the_page_works_from_the_wheel_alone(serve, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    prelude = f"import formula_rate; assert formula_rate.__file__.startswith({str(site)!r})"
    with serve(prelude=prelude, cwd=site) as url:
        assert b".waterfall" in fetch(url, "/page.css") and b"XMLHttpRequest" in fetch(url, "/page.js")
        assert b"$13,505,899" in fetch(url, fetch(url, "/", {"sample": "years"}) + "changes")
        home = fetch(url, "/", {"sample": "faults"})
        letter = fetch(url, f"{home}letters", {"letter": "preliminary-challenge", "finding": "1"})
    assert "'Schedule 9'!J19" in word_text(letter)


@pytest.mark.windows
def test_a_killed_server_s_files_are_cleared_and_a_living_one_s_are_left(serve, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    (own := temporary / "formula-rate-scratch-notes").mkdir()
    env = os.environ | {"TMPDIR": str(temporary)}
    stuck = with_engine("import sys; sys.stdin.buffer.read()", tmp_path, 600)
    with ThreadPoolExecutor(1) as pool, serve(prelude=stuck, env=env, stop=KILL) as url:
        waiting = pool.submit(upload, url, borrowing(tmp_path))
        while not (list(temporary.rglob("update.xlsx")) or waiting.done()):
            time.sleep(0.05)
        with serve(env=env):
            pass
    assert list(temporary.rglob("update.xlsx"))
    with serve(env=env):
        assert list(temporary.iterdir()) == [own]


def test_every_change_that_was_acknowledged_survives_a_kill_among_writes(serve, tmp_path):
    path, acknowledged = tmp_path / "ours.review", []

    def write(url, home, window):
        with suppress(OSError, http.client.HTTPException):
            for number in itertools.count():
                fetch(url, f"{home}points/1", {"notes": (note := f"<{window} {number}>"), "was-notes": ""})
                acknowledged.append(note)

    with ThreadPoolExecutor(4) as pool, serve(stop=KILL) as first:
        home = upload(first, SAMPLES / "three-faults.xlsx")
        fetch(first, f"{home}save", {"file": str(path)})
        with serve(path, stop=KILL) as second:
            windows = [(first, home), (second, urlsplit(second).path)] * 2
            writing = [pool.submit(write, *window, name) for name, window in enumerate(windows)]
            while len(acknowledged) < 40 and not any(each.done() for each in writing):
                time.sleep(0.01)
    assert [each.result() for each in writing] == [None] * 4
    with serve(path) as url:
        page = html.unescape(fetch(url, urlsplit(url).path).decode())
    assert len(acknowledged) >= 40 and [note for note in acknowledged if note not in page] == []
