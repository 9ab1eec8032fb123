import shutil
from contextlib import contextmanager

import pytest

OFFLINE = ["--disable-quic", "--disable-background-networking"]
SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]


@pytest.fixture(scope="module")
def opened():
    """Opens a page in a tab, which must neither complain nor ask for anything but its own file."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Chromium is not on the PATH")

    @contextmanager
    def open_page(path, *, webgl=False):
        tab = browser.new_page(offline=True, viewport={"width": 900, "height": 600})
        tab.set_default_timeout(120_000)
        if not webgl:
            # As in a browser that has it turned off. Without a graphics card it is slow.
            tab.add_init_script(
                """const { getContext } = HTMLCanvasElement.prototype;
                HTMLCanvasElement.prototype.getContext = function (kind, options) {
                  return kind === "2d" ? getContext.call(this, kind, options) : null;
                };"""
            )
        complaints, requests = [], []
        tab.on("console", lambda message: complaints.append(message.text))
        tab.on("pageerror", lambda error: complaints.append(str(error)))
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(path.as_uri())
        yield tab
        tab.close()
        # The software driver remarks on its own speed.
        assert [text for text in complaints if "(OpenGL, Performance" not in text] == []
        assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [
            path.as_uri()
        ]

    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=OFFLINE + SOFTWARE_WEBGL)
        yield open_page
