"""Use without a mouse or without sight: the order of the Tab key, and names for screen readers."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QAbstractButton, QDockWidget, QLabel, QTabWidget, QWidget


def move_focus(window: QWidget, forward: bool) -> bool:
    """Go to the next control as they are read. Qt's own order is that of their making, wherever panels now lie."""
    now, ring = window.focusWidget(), [*_in_reading_order(window)][:: 1 if forward else -1]
    start = ring.index(now) + 1 if now in ring else 0
    for control in ring[start:] + ring[:start]:
        if takes_tab(control) and control.isEnabled():
            window.setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange)  # the style then outlines the focus
            control.setFocus(Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason)
            return True
    return False


def takes_tab(control: QWidget) -> bool:
    return bool(control.focusPolicy().value & Qt.FocusPolicy.TabFocus.value) and control.focusProxy() is None


def _in_reading_order(holder: QWidget) -> Iterator[QWidget]:
    """Yield all that is shown in a widget: in bands from the top, and within a band from the left."""
    shown = [each for each in holder.children() if isinstance(each, QWidget) and each.isVisible()]
    places, band, bottom = {}, 0, -1
    for child in sorted((each for each in shown if not each.isWindow()), key=QWidget.y):
        band, bottom = band + (child.geometry().center().y() > bottom), max(bottom, child.geometry().bottom())
        places[child] = band, child.x(), child.y()
    for child in sorted(places, key=places.__getitem__):
        yield child
        yield from _in_reading_order(child)


def name_controls(root: QWidget) -> None:
    """Name each control that the Tab key reaches and that has no name: by its tooltip, or else by what holds it."""
    labelled = {label.buddy() for label in root.findChildren(QLabel)}
    for control in root.findChildren(QWidget):
        if control not in labelled and is_nameless(control):
            control.setAccessibleName(_hint(control) or _holder(control))


def is_nameless(control: QWidget) -> bool:
    named = control.accessibleName() or (isinstance(control, QAbstractButton) and control.text())
    return takes_tab(control) and not named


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
