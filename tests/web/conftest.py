import io
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from lxml import html
from selenium import webdriver

from formula_rate.nmpc.rate import NMPC
from formula_rate.review.saved.review import Review
from formula_rate.review.saved.store import Store
from formula_rate.review.saved.submission import Submission
from formula_rate.web.app import create_app
from tests.conftest import required_tool
from tests.support import ROOT, word_text
from tests.web.browsing import FLAGS, Browser


class Visitor:
    """The page without a browser or a socket."""

    def __init__(self, preset):
        self.client = create_app(80, preset).test_client()
        self.home = ""

    def send(self, url, **fields):
        def field(value):
            if isinstance(value, list | tuple) and not any(isinstance(each, io.BytesIO) for each in value):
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

    def form(self, ref):
        """The form of a finding or a question, as its window now shows it."""
        [found] = html.fromstring(self.get("").text).xpath(f"//*[@id='{ref}']//form")
        return found

    def submit(self, form, **changes):
        values = {name: value.removeprefix("\n") for name, value in form.form_values()}  # as a browser reads a textarea
        return self.client.post(form.action, data=values | changes)

    def mark(self, ref, **changes):
        assert self.submit(self.form(ref), **changes).status_code == 303

    def marked(self, ref):
        fields = self.form(ref).fields
        return fields["was-status"], fields["was-notes"], fields["was-response"]

    def save(self, path):
        response = self.send(f"{self.home}save", file=str(path))
        assert response.status_code == 303, self.text(response)
        return path

    def reopened(self, path):
        """As another server has it."""
        other = Visitor(Submission())
        token = other.client.application.extensions["reviews"].keep(Review.opened(Store.of_file(path), NMPC))
        other.home = f"/review/{token}/"
        return other

    def letter(self, letter, **fields):
        """With the items that the page ticks, unless others are given."""
        [form] = html.fromstring(self.get("letters").text).xpath("//form[.//button[@name='letter']]")
        ticked = {name: [value for each, value in form.form_values() if each == name] for name in form.fields}
        ticked.pop("was-ticked")  # so that ticks given here hold for this paper alone
        return self.client.post(form.action, data=ticked | {"letter": letter} | fields)

    def draft(self, letter, **fields):
        response = self.letter(letter, **fields)
        assert response.status_code == 200, self.text(response)
        return word_text(response.data)

    def serve(self, letter, day, **fields):
        """Downloads a paper, and records it as served. Gives its text."""
        text = self.draft(letter, day=day, **fields)
        response = self.letter(letter, served=letter, day=day, **fields)
        assert response.status_code == 303, self.text(response)
        return text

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


@pytest.fixture(scope="module")
def driver():
    options = webdriver.ChromeOptions()
    options.binary_location = required_tool("chromium", "chromium-browser", "google-chrome")
    for flag in FLAGS.split():
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium will not start as root with it
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(required_tool("chromedriver"))) as found:
        yield found


@pytest.fixture(scope="module")
def url(serve):
    with serve() as address:
        yield address


@pytest.fixture
def browser(driver, url, tmp_path):
    driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    driver.get(url)
    yield Browser(driver, tmp_path)
    # A script's error, or anything that the page's own policy blocked. A refused upload is logged as "network".
    assert [entry for entry in driver.get_log("browser") if entry["source"] != "network"] == []
