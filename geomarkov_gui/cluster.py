"""The address of the Dask cluster. It belongs to the user, not to a project: a mailed file must send nothing away."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QLineEdit

from geomarkov_gui.views import parts

_KEY = "scheduler"


def scheduler() -> str | None:
    return str(QSettings().value(_KEY, "")).strip() or None


def where_work_goes() -> str:
    """Return words to follow a verb, or none if the work stays on this computer."""
    return f" on the cluster at {address}" if (address := scheduler()) else ""


class SchedulerField(QLineEdit):
    def __init__(self) -> None:
        super().__init__(scheduler() or "")
        self.setPlaceholderText("none: this computer")
        self.setClearButtonEnabled(True)
        self.setToolTip(
            parts.tip(
                "The address of a Dask scheduler, such as tcp://host:8786. Its workers then make the realizations, "
                "cross-validate and solve flow."
            )
        )
        self.textChanged.connect(lambda text: QSettings().setValue(_KEY, text))
