"""Names for screen readers, taken from the words that are already beside a control."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QAbstractButton, QDockWidget, QLabel, QTabWidget, QWidget


def name_controls(root: QWidget) -> None:
    """Name each control that the Tab key reaches and that has no name: by its tooltip, or else by what holds it."""
    labelled = {label.buddy() for label in root.findChildren(QLabel)}
    for control in root.findChildren(QWidget):
        if control not in labelled and is_nameless(control):
            control.setAccessibleName(_hint(control) or _holder(control))


def is_nameless(control: QWidget) -> bool:
    reached = control.focusPolicy().value & Qt.FocusPolicy.TabFocus.value and control.focusProxy() is None
    return bool(
        reached and not control.accessibleName() and not (isinstance(control, QAbstractButton) and control.text())
    )


def name_on_focus(_: QWidget | None, control: QWidget | None) -> None:
    """See to dialogs, and to controls that were made after their workspace."""
    if control is not None and is_nameless(control) and (holder := control.parentWidget()):
        name_controls(holder)


def _hint(control: QWidget) -> str:
    return QTextDocumentFragment.fromHtml(control.toolTip()).toPlainText().partition(". ")[0].rstrip(".")


def _holder(control: QWidget) -> str:
    holder = control.parentWidget()
    while holder is not None:
        if isinstance(holder, QTabWidget):
            for i in range(holder.count()):
                if (page := holder.widget(i)) and page.isAncestorOf(control):
                    return holder.tabText(i)
        elif isinstance(holder, QDockWidget) or holder.isWindow():
            return holder.windowTitle().removesuffix("[*] – GeoMarkov")
        elif name := holder.accessibleName():
            return name
        holder = holder.parentWidget()
    return ""
