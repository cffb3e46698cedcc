"""Take the manual's screenshots. It needs a display of at least 1366 × 768, or Xvfb."""

from dataclasses import replace
from pathlib import Path

import geomarkov as gm
from geomarkov_gui.lessons.catalogue import bundled_lessons
from geomarkov_gui.selftest import pause, scratch_window, settle

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"


def main() -> None:
    with scratch_window(1366, 768) as window:

        def take(workspace: str, name: str = "") -> None:
            window.go(workspace)
            settle(window)
            pause(0.5)
            window.grab().save(str(IMAGES / f"{name or workspace.lower()}.png"))

        take("Welcome")
        valley = gm.load_example("valley")
        window.document.open(replace(valley, simulation=replace(valley.simulation, count=20)))
        take("Boreholes")
        take("Model")
        window.runner.start()
        take("Simulate")
        take("Review")
        window.document.open(gm.refit(gm.set_site(gm.load_example("alluvial-fan"), curve=None, trend=None, units=())))
        window.go("Boreholes")
        window.boreholes.desk.use("Site")
        window.boreholes.desk.turn_to("Trend")
        take("Boreholes", "site")
        window.files.open_path([*bundled_lessons()][1])
        settle(window)
        window.lessons.tutor.turn_to(1)
        take("Model", "lesson")


if __name__ == "__main__":
    main()
