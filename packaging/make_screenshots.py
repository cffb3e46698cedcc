"""Take the manual's screenshots. It needs a display of at least 1366 × 768, or Xvfb."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "benchmarks"))

import geomarkov as gm
from screen import scratch_window, settle


def main() -> None:
    with scratch_window(1366, 768) as window:

        def take(workspace: str, name: str) -> None:
            window.go(workspace)
            settle(window)
            window.screen().grabWindow(window.winId()).save(str(ROOT / "docs" / "images" / f"{name}.png"))

        window.document.open(gm.load_example("valley"))
        take("Boreholes", "boreholes")
        take("Model", "model")
        window.runner.start()
        take("Simulate", "simulate")


if __name__ == "__main__":
    main()
