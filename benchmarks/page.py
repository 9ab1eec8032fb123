"""The page of 100,000 events: its size, and the CPU time that its script takes for each control.

Needs Chromium. The time of drawing is left out, since a graphics card would do that.
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import hypocentre as hc

EXAMPLE = Path(__file__).resolve().parents[1] / "examples/sequence"
STEPS = {
    "open": lambda tab: None,
    "colour by time": lambda tab: tab.select_option("[name=colour]", "time"),
    "filter by time": lambda tab: tab.fill("[name=to]", "900"),
    "map": lambda tab: tab.check("[value=map]"),
    "section": lambda tab: tab.check("[value=section]"),
    "choose an event": lambda tab: tab.click("#events tbody tr"),
}


def main():
    stations, model = hc.read_stations(EXAMPLE / "stations.csv"), EXAMPLE / "model.csv"
    picks, _ = hc.simulate(stations, model, n_events=100_000, seed=1)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        hc.write_html(hc.locate(picks, stations, model), path := Path(folder) / "page.html")
        print(f"{len(picks):,} picks; {path.stat().st_size / 1e6:.1f} MB")
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=["--disable-background-networking", "--enable-unsafe-swiftshader"],
        )
        tab = browser.new_page(offline=True)
        tab.set_default_timeout(300_000)
        session = tab.context.new_cdp_session(tab)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        tab.goto(path.as_uri())
        spent_s = 0.0
        for name, step in STEPS.items():
            step(tab)
            tab.wait_for_selector("#view[aria-busy=false]")
            metrics = session.send("Performance.getMetrics")["metrics"]
            total_s = next(each["value"] for each in metrics if each["name"] == "TaskDuration")
            print(f"{name:16} {total_s - spent_s:5.1f} s")
            spent_s = total_s


if __name__ == "__main__":
    main()
