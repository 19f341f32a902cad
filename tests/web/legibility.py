"""What makes a page hard to read, on paper and on a screen."""

import base64
import subprocess
from typing import NamedTuple

from lxml import etree

from tests.conftest import required_tool

FONTS = ("", "DejaVu Sans")  # the second is as wide as a browser's fall-back gets
# A word's box is about 1.12 of its type's size, so this is a little under 8 points.
LEAST_HEIGHT = 8.6
# Text that leaves its cell or its box, and two texts of a drawing that meet.
SPILLS = """
const spills = [];
for (const cell of document.querySelectorAll("td, th, dd, .path li > *")) {
  if (cell.checkVisibility() && cell.scrollWidth > cell.clientWidth + 1) spills.push(cell.innerText);
  const isBoxed = cell.matches("td") && getComputedStyle(cell).display == "inline-block";
  if (isBoxed) spills.push(cell.outerHTML);
}
for (const box of document.querySelectorAll(".graph a")) {
  const edge = box.querySelector("rect").getBoundingClientRect();
  const texts = [...box.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
  for (const [words, at] of texts) {
    const beside = texts.filter(([, other]) => other != at && Math.abs(other.top - at.top) < 2);
    const meets = beside.some(([, other]) => other.left < at.right && at.left < other.right);
    if (at.right > edge.right || at.left < edge.left || meets) spills.push(words);
  }
}
return spills;
"""
SIDEWAYS = "return document.documentElement.scrollWidth - document.documentElement.clientWidth"


class Word(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    text: str


def printed_words(driver):
    """Of each page."""
    pdf = base64.b64decode(driver.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"])
    found = subprocess.run([required_tool("pdftotext"), "-bbox", "-", "-"], input=pdf, check=True, capture_output=True)
    return [
        [Word(*(float(word.get(edge)) for edge in ("xMin", "yMin", "xMax", "yMax")), word.text) for word in page]
        for page in etree.fromstring(found.stdout, etree.XMLParser(recover=True)).iter("{*}page")
    ]


def collisions(words):
    words = sorted(words, key=lambda word: word.top)
    for index, word in enumerate(words):
        for other in words[index + 1 :]:
            if other.top > (word.top + word.bottom) / 2:
                break
            if min(word.right, other.right) - max(word.left, other.left) > 1:
                yield f"{word.text} lies on {other.text}"


def on_paper(driver, least=LEAST_HEIGHT):
    pages = printed_words(driver)
    assert any(pages), "nothing was printed"
    small = [f"{word.text} is too small" for page in pages for word in page if word.bottom - word.top < least]
    return [fault for page in pages for fault in collisions(page)] + small[:5]


def on_screen(driver):
    faults = []
    try:
        for width in (360, 800, 1100):
            metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
            driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
            faults += [f"at {width}, {text} spills" for text in driver.execute_script(SPILLS)[:5]]
            if by := driver.execute_script(SIDEWAYS):
                faults.append(f"at {width}, the page scrolls sideways by {by}")
    finally:
        driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    return faults


def faults(driver, address, fonts=FONTS, least=LEAST_HEIGHT):
    driver.get(address)
    driver.execute_script("document.querySelectorAll('details').forEach((each) => each.open = true)")
    found = []
    for font in fonts:
        driver.execute_script("document.body.style.fontFamily = arguments[0]", font)
        found += [f"{font}: {fault}" for fault in (*on_screen(driver), *on_paper(driver, least))]
    return found
