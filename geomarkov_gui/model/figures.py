"""The chain in hand, in numbers and words."""

from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtWidgets import QHeaderView, QWidget

from geomarkov.arrays import Floats, row_shares
from geomarkov.chains.wording import describe_order, describe_succession
from geomarkov_gui.model.bench import Bench
from geomarkov_gui.views import parts
from geomarkov_gui.views.table import Table, Text


class Figures(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self.table, self.words = bench, Table("figures"), parts.label(wrap=True)
        self.words.setToolTip("Entropy measures the disorder of the contacts. Its maximum has no preferred contact.")
        self.setLayout(parts.column(self.table, self.words, margin=5))
        parts.Watcher(self, self._refresh, bench.changed)

    def _refresh(self) -> None:
        chain, project = self._bench.chain, self._bench.document.project
        upward = self._bench.axis == "z"
        columns: dict[Text, Iterable[Text | str]] = {
            Text("Share", "The proportion of the volume."): [f"{share:.1%}" for share in chain.proportions],
            Text(f"Length ({project.unit})", "The mean length along this axis."): map(parts.figure, chain.lengths),
            Text(
                "Mostly on" if upward else "Mostly after", "The commonest facies before this one, with its share."
            ): _commonest(row_shares(chain.frequencies.T), chain.facies, chain.entropy_before),
            Text(
                "Mostly under" if upward else "Mostly before", "The commonest facies after this one, with its share."
            ): _commonest(chain.embedded, chain.facies, chain.entropy_after),
        }
        if stepped := chain.one_step:
            runs = Text(f"Mean run ({project.unit})", "The mean length of a run of whole steps.")
            columns[runs] = map(parts.figure, stepped.runs)
        names = [Text(each.name, colour=each.colour) for each in project.facies]
        self.table.fill(["Facies", *columns], list(zip(names, *columns.values(), strict=True)))
        for column, heading in enumerate(list(columns)[:2], 1):  # so that the names of the neighbours have the rest
            self.table.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Interactive)
            self.table.setColumnWidth(column, self.fontMetrics().horizontalAdvance(heading.text) + 18)
        self.words.setText(describe_order(chain))


def _commonest(shares: Floats, names: Sequence[str], entropies: Floats) -> list[Text]:
    """Return each facies' commonest neighbour. The hint gives the entropy of all its neighbours on that side."""
    cells = []
    for row, entropy in zip(shares, entropies, strict=True):
        name, share = names[int(np.argmax(row))], row.max()
        words = f"{name}, {share:.0%}" if np.count_nonzero(row > share - 1e-6) == 1 else "several alike"
        hint = (
            f"{words}. The entropy of its neighbours on this side is {entropy:.3f}; 0 would mean always the same one."
        )
        cells.append(Text(words, hint))
    return cells


class Embedded(Table):
    def __init__(self, bench: Bench) -> None:
        super().__init__("embedded matrix")
        self._bench = bench
        parts.Watcher(self, self._refresh, bench.changed)

    def _refresh(self) -> None:
        facies, embedded = self._bench.document.project.facies, self._bench.chain.embedded
        rows: list[list[Text | str]] = [
            [Text(each.name, colour=each.colour), *("–" if j == k else f"{v:.3f}" for k, v in enumerate(embedded[j]))]
            for j, each in enumerate(facies)
        ]
        corner = Text("From \\ to", "The chance that the column's facies comes next when the row's ends.")
        self.fill([corner, *(each.name for each in facies)], rows)


class Comparison(Table):
    """The project's models side by side."""

    def __init__(self, bench: Bench) -> None:
        super().__init__("models", 70)
        self._bench = bench
        parts.Watcher(self, self._refresh, bench.changed)

    def _refresh(self) -> None:
        project, axis = self._bench.document.project, self._bench.axis
        models = sorted((each for each in project.interpretations if axis in each.entries), key=lambda each: each.name)
        chains, rows = [each.model.chains[axis] for each in models], list[list[Text | str]]()
        for j, each in enumerate(project.facies):
            cells = (f"{c.proportions[j]:.1%}, {parts.figure(c.lengths[j])} {project.unit}" for c in chains)
            rows.append([Text(each.name, f"The share, and the mean length along {axis}.", each.colour), *cells])
        rows.append(["Entropy", *(f"{c.entropy:.3f} of {c.max_entropy:.3f}" for c in chains)])
        rows.append(
            [
                "Order",
                *(Text(str(c.loops[0]), describe_succession(c, project.unit)) if c.loops else "none" for c in chains),
            ]
        )
        rows.append(["Wavelength", *(f"{c.wavelength:.3g} {project.unit}" if c.wavelength else "none" for c in chains)])
        self.fill([f"Along {axis}", *(each.name for each in models)], rows)
