"""Looking at a page in a real browser, for what a reader would find broken."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import Browser, sync_playwright

EXECUTABLE = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]
# Media, width and height in px. A sheet's are inside margins of 15 mm: A4's width, and Letter's height, are the less.
VIEWS = {"wide": ("screen", 1400, 900), "narrow": ("screen", 360, 740), "printed": ("print", 680, 942)}

needs_browser = pytest.mark.skipif(not EXECUTABLE, reason="there is no Chromium or Chrome on the PATH")

_LAYOUT = """printed => {
  const faults = [], root = document.documentElement, SLACK = 1;
  const named = element => `<${element.localName}> ${(element.alt ?? element.textContent).trim().slice(0, 50)}`;
  document.querySelectorAll("details").forEach(details => details.open = true);
  if (root.scrollWidth > root.clientWidth) faults.push(`the page overflows, to ${root.scrollWidth} px`);
  for (const element of document.body.querySelectorAll("*")) {
    const box = element.getBoundingClientRect();
    if (!box.width) continue;
    const outside = box.right > root.clientWidth + SLACK || box.left < -SLACK;
    const scrolls = element.clientWidth && element.scrollWidth > element.clientWidth + SLACK;
    if (outside || scrolls) faults.push(`overflows: ${named(element)}`);
  }
  for (const image of document.images) {
    const box = image.getBoundingClientRect();
    if (!image.naturalWidth || !box.height) faults.push(`figure is not shown: ${named(image)}`);
    for (let holder = image.parentElement; holder !== root; holder = holder.parentElement) {
      const edge = holder.getBoundingClientRect();
      const past = Math.max(edge.left - box.left, box.right - edge.right, edge.top - box.top, box.bottom - edge.bottom);
      if (past > SLACK) faults.push(`figure is clipped by its box: ${named(image)}`);
    }
    const whole = (image.closest("figure") ?? image).getBoundingClientRect();
    if (printed && whole.height > innerHeight) faults.push(`figure is taller than a sheet: ${named(image)}`);
  }
  for (const link of document.querySelectorAll("a[href^='#']"))
    if (!document.getElementById(link.hash.slice(1))) faults.push(`link leads nowhere: ${link.hash}`);
  return faults;
}"""

# An image's own text cannot be measured, so each SVG is laid out as part of a blank page.
_FIGURE = """source => {
  const bytes = Uint8Array.from(atob(source.split(",")[1]), character => character.charCodeAt(0));
  const parsed = new DOMParser().parseFromString(new TextDecoder().decode(bytes), "image/svg+xml");
  const svg = document.importNode(parsed.documentElement, true);
  document.body.replaceChildren(svg);
  const faults = [], edge = svg.getBoundingClientRect(), SLACK = 1.5, LEADING = 3.5;
  const texts = [...svg.querySelectorAll("text")].filter(text => text.textContent.trim());
  const boxes = texts.map(text => text.getBoundingClientRect());
  boxes.forEach((box, index) => {
    const words = texts[index].textContent;
    const past = Math.max(edge.left - box.left, box.right - edge.right, edge.top - box.top, box.bottom - edge.bottom);
    if (past > SLACK) faults.push(`text is clipped in a figure: ${words}`);
    boxes.slice(0, index).forEach((other, earlier) => {
      const across = Math.min(box.right, other.right) - Math.max(box.left, other.left);
      const down = Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top);
      if (Math.min(across, down) > LEADING)
        faults.push(`texts overlap in a figure: ${texts[earlier].textContent} | ${words}`);
    });
  });
  return faults;
}"""


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=EXECUTABLE, args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def faults_of(browser: Browser, path: Path) -> list[str]:
    """What is wrong with this page: wide, narrow and printed. Any request that it makes is noted, and not sent."""
    faults, address = [], path.resolve().as_uri()

    def intercept(route):
        if route.request.is_navigation_request() and route.request.frame == page.main_frame and page.url == blank:
            route.continue_()
        else:
            faults.append(f"request leaves the page: {route.request.url}")
            route.abort()

    def hear(message):
        if message.type in ("error", "warning"):
            faults.append(f"console: {message.text}")

    with browser.new_context() as context:
        page = context.new_page()
        blank = page.url
        page.route("**/*", intercept)
        page.on("console", hear)
        page.on("pageerror", lambda error: faults.append(f"page error: {error.message}"))
        page.goto(address)
        for view, (media, width, height) in VIEWS.items():
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": height})
            faults += [f"{view}: {fault}" for fault in page.evaluate(_LAYOUT, media == "print")]
        images = page.evaluate("[...document.images].map(image => [image.src, image.alt])")
        canvas = context.new_page()
        for source, caption in images:
            if source.startswith("data:image/svg+xml;base64,"):
                faults += [f"{fault} ({caption[:50]})" for fault in canvas.evaluate(_FIGURE, source)]
    return list(dict.fromkeys(faults))
