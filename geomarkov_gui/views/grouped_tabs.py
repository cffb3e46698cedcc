"""Tabs in two rows: a question above, and the pages that answer it below."""

from collections.abc import Mapping

from PySide6.QtWidgets import QTabWidget, QWidget

from geomarkov_gui.views import parts


class GroupedTabs(QTabWidget):
    def __init__(self, groups: Mapping[str, Mapping[str, QWidget]]) -> None:
        super().__init__()
        self.setDocumentMode(True)
        self.tabBar().setExpanding(False)
        self.tabBar().setDrawBase(False)
        self._group_of: dict[QWidget, QTabWidget] = {}
        for question, pages in groups.items():
            group = parts.tabs(pages)
            group.setTabBarAutoHide(True)
            self.addTab(group, question)
            self._group_of.update(dict.fromkeys(pages.values(), group))

    def show_page(self, page: QWidget) -> None:
        self._group_of[page].setCurrentWidget(page)
        self.setCurrentWidget(self._group_of[page])

    def offer_page(self, page: QWidget, wanted: bool) -> None:
        """Show or hide a page's tab. If it was in front, the first that is left takes its place."""
        group = self._group_of[page]
        if group.isTabVisible(group.indexOf(page)) == wanted:
            return
        was_in_front = group.currentWidget() is page
        group.setTabVisible(group.indexOf(page), wanted)
        if was_in_front:
            group.setCurrentIndex(next(index for index in range(group.count()) if group.isTabVisible(index)))
