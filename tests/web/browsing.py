"""Headless Chromium, as a user works it."""

import pytest
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from tests.support import word_text

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1366,768"
)
SHOWN_CONTROLS = """
return [...document.querySelectorAll("input, select, textarea, button, svg:not([aria-hidden])")]
  .filter((each) => each.checkVisibility());
"""


class Browser:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def until(self, condition):
        waiting = WebDriverWait(self.driver, 120, 0.05, [StaleElementReferenceException])
        return waiting.until(lambda _: condition())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def shows(self, words):
        return self.until(lambda: words in self.driver.execute_script("return document.body?.innerText ?? ''"))

    def leaving(self, action):
        """Does what leads to another page, and waits for that page and its script."""
        self.driver.execute_script("window.left = true")
        action()
        self.until(lambda: self.driver.execute_script("return !window.left && document.readyState == 'complete'"))

    def follow(self, text):
        self.leaving(self.driver.find_element(By.LINK_TEXT, text).click)

    def upload(self, **files):
        for role, path in files.items():
            self.find(f"#{role}").clear()  # a new choice replaces the last, where the driver would add to it
            self.find(f"#{role}").send_keys(str(path))
        self.leaving(self.find("#audit").click)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def tab_to(self, name):
        """By the name that a screen reader would give."""
        for _ in range(80):
            self.press(Keys.TAB)
            if name in (focused := self.driver.switch_to.active_element).accessible_name:
                assert focused.value_of_css_property("outline-style") != "none"
                return
        pytest.fail(f"the Tab key never reaches {name!r}")

    def mark(self, point, status=None, **texts):
        """Opens a finding and fills in its form, with no button pressed."""
        self.find(f"#{point} summary").click()
        if status:
            Select(self.find(f"#{point} [name=status]")).select_by_visible_text(status)
        for name, text in texts.items():
            self.find(f"#{point} [name={name}]").send_keys(text)
        saved = "return [...arguments[0]].every((f) => f.value == (arguments[0]['was-' + f.name] ?? f).value)"
        self.until(lambda: self.driver.execute_script(saved, self.find(f"#{point} form")))

    def fill(self, **texts):
        for name, text in texts.items():
            self.find(f"#{name}").clear()
            self.find(f"#{name}").send_keys(text)

    def draft(self, letter, file):
        self.find(f"[name=letter][value={letter}]").click()
        return word_text(self.downloaded(file))

    def served(self, letter):
        self.leaving(self.find(f"[name=served][value={letter}]").click)

    def downloaded(self, name):
        self.until(lambda: (self.downloads / name).exists() and (self.downloads / name).stat().st_size)
        return (self.downloads / name).read_bytes()

    def run(self, action, **fields):
        """Fills in a job's form and sends it. Gives the result's headline."""
        for name, value in fields.items():
            self.find(f"#{name}").send_keys("\n".join(map(str, value)) if isinstance(value, list) else str(value))
        self.leaving(self.find(f".primary[value={action}]").click)
        return self.find(".verdict").text

    def fetch(self, name):
        self.driver.find_element(By.LINK_TEXT, name).click()
        return self.downloaded(name)
