"""The choice of a stratigraphic unit, wherever figures are shown that each unit has its own of."""

from PySide6.QtWidgets import QComboBox

from geomarkov_gui.review.sitting import Sitting
from geomarkov_gui.views import parts


class UnitChoice(QComboBox):
    def __init__(self, sitting: Sitting) -> None:
        super().__init__()
        self._sitting = sitting
        self.setToolTip("The stratigraphic unit whose figures are shown.")
        self.setMinimumContentsLength(10)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.activated.connect(lambda _: sitting.choose_unit(self.currentText()))
        self.hide()

    def refresh(self) -> None:
        names = list(self._sitting.report.units if self._sitting.report else ())
        parts.offer(self, names, names.index(self._sitting.unit) if self._sitting.unit in names else 0)
        self.setVisible(bool(names))
