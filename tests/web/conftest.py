import io
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from lxml import html

from formula_rate.web.app import create_app
from formula_rate.web.uploads import Submission
from tests.support import ROOT


class Visitor:
    """The page without a browser or a socket."""

    def __init__(self, preset):
        self.client = create_app(80, preset).test_client()
        self.home = ""

    def send(self, url, **fields):
        def field(value):
            if isinstance(value, list):
                return [field(each) for each in value]
            return (io.BytesIO(value.read_bytes()), value.name) if isinstance(value, Path) else value

        return self.client.post(url, data={name: field(value) for name, value in fields.items()})

    def upload(self, workbook, **fields):
        response = self.send("/", workbook=workbook, **fields)
        assert response.status_code == 303, self.text(response)
        self.home = response.location
        return self.read("")

    def get(self, page, **query):
        return self.client.get(self.home + page, query_string=query)

    def read(self, page, **query):
        response = self.get(page, **query)
        assert response.status_code == 200, self.text(response)
        return self.text(response)

    @staticmethod
    def text(response):
        return " ".join(" ".join(html.fromstring(response.text).itertext()).split())


@pytest.fixture
def visitor():
    return Visitor(Submission())


@pytest.fixture(scope="session")
def serve():
    """`formula-rate serve` in a process of its own, after the statements of `prelude`. Gives its address."""

    @contextmanager
    def run(*args, prelude="", env=None, cwd=ROOT, stop=signal.SIGTERM):
        code = f"{prelude}\nfrom formula_rate.cli import main; main()"
        command = [sys.executable, "-c", code, "serve", "--no-browser", *map(str, args)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=cwd, env=env) as process:
            try:
                yield process.stdout.readline().split()[-1]
                assert process.poll() is None, "the server went down"
            finally:
                process.send_signal(stop)

    return run
