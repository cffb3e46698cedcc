"""The options that override the import's guesses."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from geomarkov_gui.views import parts
from geomarkov_gui.wizard.draft import Draft

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "shift_jis", "euc_kr")
_CHOICES: dict[str, tuple[str, str, dict[str, str]]] = {
    "vertical": (
        "Levels",
        "What tops and bases are. Bare thicknesses are listed downward as depths, and upward as elevations.",
        {"Depths": "depth", "Elevations": "elevation"},
    ),
    "unit": ("Unit", "The unit of columns that state none.", {"Metres": "m", "Feet": "ft"}),
    "coordinates": ("x and y", "Degrees are projected to UTM.", {"Lengths": "lengths", "Degrees": "degrees"}),
    "angle": ("Angles", "How a survey measures them.", {"From horizontal": "dip", "From vertical": "inclination"}),
    "decimal": ("Decimal mark", "The mark in 1.5 or 1,5.", {"Point": ".", "Comma": ","}),
    "separator": ("Separator", "What lies between cells.", {"Comma": ",", "Semicolon": ";", "Tab": "\t", "Space": " "}),
    "encoding": ("Encoding", "Choose another if accents look wrong.", {name: name for name in _ENCODINGS}),
}


class Guesses(QWidget):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self.boxes, form = draft, dict[str, QComboBox](), QFormLayout()
        for key, (title, hint, values) in _CHOICES.items():
            box = self.boxes[key] = parts.combo(hint, partial(self._choose, key), ["Automatic", *values], 8)
            box.setCurrentIndex([None, *values.values()].index(getattr(draft.options, key)))
            form.addRow(title, box)
        self.cutoffs = QLineEdit(draft.options.cutoffs or "")
        self.cutoffs.setPlaceholderText("sand < 60 < clay")
        self.cutoffs.setToolTip("If the facies column is a continuous curve: the facies between its limits.")
        self.cutoffs.editingFinished.connect(self._cut)
        form.addRow("Cut-offs", self.cutoffs)
        self.omitted = QLineEdit(placeholderText="No holes")
        self.omitted.setToolTip("The names of holes to leave out, with semicolons between them.")
        self.omitted.editingFinished.connect(self._omit)
        form.addRow("Leave out", self.omitted)
        draft.changed.connect(self._show_omitted)
        form.setContentsMargins(0, 0, 0, 0)
        self.setLayout(form)

    def _choose(self, key: str, index: int) -> None:
        self._draft.adjust(**{key: [None, *_CHOICES[key][2].values()][index]})

    def _omit(self) -> None:
        names = tuple(filter(None, map(str.strip, self.omitted.text().split(";"))))
        if names != tuple(self._draft.options.omit):
            self._draft.adjust(omit=names)

    def _show_omitted(self) -> None:
        if not self.omitted.isModified() or not self.omitted.hasFocus():
            self.omitted.setText("; ".join(self._draft.options.omit))

    def _cut(self) -> None:
        if (text := self.cutoffs.text().strip() or None) != self._draft.options.cutoffs:
            self._draft.adjust(cutoffs=text)
