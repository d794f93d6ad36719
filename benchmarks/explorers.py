"""The time from a slider's move to the redrawn plots, and what an explorer adds to a page."""

import gzip
import tempfile
from pathlib import Path

import numpy as np

import epilib
from benchmarks import browser
from benchmarks.records import save
from epilib.papers import NAMES

POSITIONS = 60
_WATCH = """() => {
  window.longest = 0;
  new PerformanceObserver((list) => {
    for (const task of list.getEntries()) window.longest = Math.max(window.longest, task.duration);
  }).observe({ type: "longtask" });
}"""


def main() -> None:
    rows = []
    with browser.chromium() as chromium, tempfile.TemporaryDirectory() as folder:
        for name in NAMES:
            html, path = epilib.explore(name).to_html(), Path(folder) / f"{name}.html"
            path.write_text(
                f'<!doctype html><meta charset="utf-8"><div style="width:750px">{html}', "utf-8"
            )
            page = browser.open_page(chromium, path.as_uri(), [])
            browser.wait_until_drawn(page)
            page.evaluate(_WATCH)
            times = [
                browser.move(page, {slider: value})["milliseconds"]
                for position in browser.seeded_positions(browser.slider_ranges(page), POSITIONS)
                for slider, value in position.items()
            ]
            blocked = page.evaluate("window.longest")
            median, slow = np.percentile(times, [50, 95])
            size = len(gzip.compress(html.encode())) / 1000
            rows.append(
                [
                    name,
                    f"{median:.0f} ms",
                    f"{slow:.0f} ms",
                    f"{blocked:.0f} ms" if blocked else "under 50 ms",
                    f"{size:.0f} kB",
                ]
            )
            page.close()
    header = ("explorer", "median", "95th percentile", "longest freeze", "gzipped size")
    save("explorers", header, rows, f"{POSITIONS} positions each, one slider at a time.")


if __name__ == "__main__":
    main()
