"""What can be done to the matrix as a whole, or to the selected cells."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QSlider, QWidget

import geomarkov as gm
from geomarkov.arrays import round_number
from geomarkov_gui.model.bench import Bench
from geomarkov_gui.model.concept_dialog import ConceptDialog
from geomarkov_gui.model.matrix import MatrixView
from geomarkov_gui.model.measuring import Measuring
from geomarkov_gui.model.pasting import read_file
from geomarkov_gui.views import parts
from geomarkov_gui.views.asking import ask
from geomarkov_gui.views.saving import ask_to_open, offer_saving


class Operations(QWidget):
    def __init__(self, bench: Bench, measuring: Measuring, table: MatrixView) -> None:
        super().__init__()
        self._bench, self._measuring, self._table = bench, measuring, table
        act = partial(parts.action, self)
        self.lock = act("Lock", self._lock, "Lock the selected cells against rebalancing and fitting.", "lock-outline")
        hint = "Make the selected cells follow their mirror images. Typing s in a cell does it too."
        self.symmetric = act("Symmetric", self._pair, hint, "swap-horizontal")
        reader = act("Read from CSV or XLSX…", self._read, "Read this matrix from a file, in whichever form it is.")
        changes = [
            act("Go to maximum entropy", partial(self._on_axis, "go to maximum entropy", gm.toward_max_entropy),
                "Keep the lengths and proportions, and make the contacts as random as they can be."),
            act("Symmetrise", partial(self._on_axis, "symmetrise", gm.symmetrise),
                "Make each contact as common one way as the other."),
            act("Reverse", partial(self._on_axis, "reverse", gm.reverse), "Turn fining upward into coarsening upward."),
            act("Lateral from vertical (Walther's law)…", self._walther, "Make x and y from z, with length ratios."),
            None,
            reader,
            act("Start from an idea…", self.start_from_idea, "Give shares and sizes, and say how the facies lie."),
        ]  # fmt: skip
        self._from_holes = [
            act("Vertical, to contacts and thicknesses", partial(self._fit_holes, gm.fit_to_contacts, "z"),
                "Fit the proportions and the z matrix, allowing for beds that are cut short."),
            act("Lateral, to pairs of holes", self._fit_lateral,
                "Find how much longer than thick the bodies are, if the holes can tell."),
            act("All, by steps of the thinnest bed…", self._fit_steps, "Tally one-step matrices, as Park et al. do."),
        ]  # fmt: skip
        self._from_points = [
            act("This axis, to all the points", self._fit_curves, "Least squares on the transiograms on show."),
            act("This axis, through one lag…", self._fit_lag, "Make the curves pass through the points at one lag."),
        ]
        fits = [*self._from_holes, None, *self._from_points]
        self.slider = parts.having(QSlider(Qt.Orientation.Horizontal), maximum=100)
        self.slider.setToolTip("Slide from the present matrix toward maximum entropy.")
        self.slider.valueChanged.connect(self._slide)
        self._slid: tuple[gm.Interpretation, str] | None = None
        self._sliding, self._slid_to = False, bench.model
        self.keep_symmetric = QCheckBox("Keep symmetric")
        self.keep_symmetric.setToolTip(
            parts.tip("Along x and y, keep each contact as common one way as the other, whatever you edit.")
        )
        self.keep_symmetric.clicked.connect(bench.keep_symmetric)
        tools = parts.row(
            parts.menu_button("Fit", "Fit to data. Locked cells are kept.", fits),
            parts.menu_button("Change", "Change the whole matrix.", changes),
            None, parts.tool(self.lock, text=True), self.keep_symmetric,
        )  # fmt: skip
        ends = parts.label("As it is", "faint"), parts.label("Maximum entropy", "faint")
        self.setLayout(parts.column(tools, parts.row(ends[0], self.slider, ends[1])))
        for mark in (self.lock, self.symmetric):
            mark.setCheckable(True)
        table.addActions([act("Copy", table.copy), act("Paste", table.paste), self.lock, self.symmetric, reader])
        offer_saving(table, "matrix", table.rows)
        parts.Watcher(self, self._refresh, bench.changed, measuring.changed, table.selectionModel().selectionChanged)

    def _refresh(self) -> None:
        bench, cells = self._bench, self._table.chosen()
        pairs, entry = self._pairs(), bench.entry
        self.lock.setEnabled(bool(cells))
        self.lock.setChecked(bool(cells) and entry.locked >= {*cells})
        self.symmetric.setEnabled(bool(pairs))
        self.symmetric.setChecked(bool(pairs) and all({(j, k), (k, j)} & entry.symmetric for j, k in pairs))
        self.keep_symmetric.setEnabled(bench.axis != "z")
        self.keep_symmetric.setChecked(bench.axis in bench.symmetric)
        for each in self._from_holes:
            each.setEnabled(bench.document.project.boreholes is not None and "z" in bench.model.entries)
        for each in self._from_points:
            each.setEnabled(self._measuring.found is not None and self._measuring.along_axis)
        if not self._sliding and self._slid and (self._slid_to is not bench.model or self._slid[1] != bench.axis):
            self._slid = None
            with QSignalBlocker(self.slider):
                self.slider.setValue(0)

    def _pairs(self) -> list[tuple[int, int]]:
        names, background = self._bench.model.facies, self._bench.model.background
        cells = [(j, k) for j, k in self._table.chosen() if max(j, k) < len(names)]
        return [(j, k) for j, k in cells if j != k and background not in (names[j], names[k])]

    def _lock(self) -> None:
        cells, on = self._table.chosen(), self.lock.isChecked()
        self._on_axis("lock cells" if on else "unlock cells", partial(gm.set_locked, cells=cells, on=on))

    def _pair(self) -> None:
        self._bench.pair(self._pairs(), self.symmetric.isChecked())

    def _on_axis(self, text: str, change: Callable[[gm.Interpretation, str], gm.Interpretation]) -> None:
        self._bench.apply(text, lambda model: change(model, self._bench.axis))

    def _slide(self, position: int) -> None:
        start, axis = self._slid = self._slid or (self._bench.model, self._bench.axis)
        self._sliding = True
        moved = partial(gm.toward_max_entropy, start, axis, position / 100)
        self._bench.apply("slide toward maximum entropy", lambda _: moved() if position else start, self._slid)
        self._sliding, self._slid_to = False, self._bench.model

    def _fit_steps(self) -> None:
        words = "Every matrix is replaced. The lateral ones are the mean of upward and downward."
        if (holes := self._bench.document.project.boreholes) and (ratios := self._ask_ratios("Fit by steps", words)):
            self._bench.apply_slowly("fit by steps", lambda model: gm.fit_by_steps(model, holes, *ratios))

    def _walther(self) -> None:
        words = "Facies lie beside each other as they lie on each other. The x and y matrices are replaced."
        if ratios := self._ask_ratios("Walther's law", words):
            self._bench.apply("apply Walther's law", lambda model: gm.walther(model, *ratios))

    def _ask_ratios(self, title: str, words: str) -> tuple[float, float] | None:
        chains, fields = self._bench.document.project.model.chains, {}
        for axis in "xy":
            ratio = chains[axis].typical_length / chains["z"].typical_length if {axis, "z"} <= chains.keys() else 20
            hint = f"How many times longer a body is along {axis} than it is thick."
            fields[axis] = parts.Number(hint, 1e-3, 1e6, float(f"{ratio:.3g}"), " ×")
        accepted = ask(self, title, words, {f"Length along {a} over thickness": fields[a] for a in "xy"}, "Apply")
        return (fields["x"].value(), fields["y"].value()) if accepted else None

    def _read(self) -> None:
        if paths := ask_to_open(self, "Read a matrix", "Matrices (*.csv *.tsv *.txt *.xlsx);;All files (*)"):
            read_file(self._bench, paths[0], self)

    def start_from_idea(self) -> None:
        document = self._bench.document
        dialog = ConceptDialog(self, document.project)
        if dialog.exec() and (project := dialog.outcome):
            document.edit_model("start from an idea", project.interpretation, project=project)
            self._bench.forget_typing()
            self._bench.say(" ".join(dialog.notes))
        dialog.deleteLater()

    def _fit_holes(self, fit: Callable[[gm.Interpretation, gm.Boreholes], gm.Interpretation], axis: str) -> None:
        if holes := self._bench.document.project.boreholes:
            if (axis == "z") != (self._bench.axis == "z") and axis in self._bench.model.entries:
                self._bench.choose_axis(axis)
            self._bench.apply_slowly("fit to the boreholes", lambda model: fit(model, holes))

    def _fit_lateral(self) -> None:
        follow_ground = self._bench.document.project.site.layers == "top"
        self._fit_holes(partial(gm.fit_to_hole_pairs, follow_ground=follow_ground), "x")

    def _fit_curves(self) -> None:
        if found := self._measuring.found:
            self._bench.apply_slowly(
                "fit to the points", partial(gm.fit_to_curves, axis=self._bench.axis, measured=found)
            )

    def _fit_lag(self) -> None:
        if found := self._measuring.found:
            unit, usual = self._bench.document.project.unit, round_number(self._bench.chain.typical_length / 2)
            lag = parts.Number("The measured lag nearest to this is used.", value=usual, suffix=f" {unit}")
            if ask(
                self, "Fit through one lag", "A lag below the shorter mean lengths works best.", {"Lag": lag}, "Fit"
            ):
                fit = partial(gm.fit_to_lag, axis=self._bench.axis, measured=found, lag=lag.value())
                self._bench.apply_slowly("fit through one lag", fit)
