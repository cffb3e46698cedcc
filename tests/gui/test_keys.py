"""The window without a mouse."""

from collections import Counter
from itertools import groupby

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDockWidget, QLabel, QWidget

from geomarkov_gui.views.access import is_nameless


def tab_round(user, key=Qt.Key.Key_Tab):
    """Return the controls that the key visits, from the button of the welcome page until it is back there."""
    first = next(each for each in user.window.findChildren(QWidget, "workspace"))
    first.setFocus()
    user.wait(first.hasFocus)
    visited = []
    for _ in range(300):
        QTest.keyClick(QApplication.focusWidget(), key)
        if first.hasFocus():
            return [control for control, _ in groupby(visited)]
        visited.append(QApplication.focusWidget())
    pytest.fail(f"The focus is caught in {visited[-1]}.")


@pytest.mark.slow
def test_tab_goes_round_each_workspace_panel_by_panel_and_every_stop_has_a_name(user):
    user.open("valley")
    for name, workspace in user.window.workspaces().items():
        user.go(name)
        stops = [each for each in tab_round(user) if workspace.isAncestorOf(each)]
        panels = [*workspace.findChildren(QDockWidget), workspace.centralWidget()]
        order = [panel for panel, _ in groupby(next(p for p in panels if p.isAncestorOf(each)) for each in stops)]
        assert len(order) > 1
        assert order == sorted(set(order), key=lambda panel: (panel.x(), panel.y())), name
        labelled = {label.buddy() for label in workspace.findChildren(QLabel)}
        assert [each for each in stops if is_nameless(each) and each not in labelled] == []
    user.go("Model")
    assert tab_round(user, Qt.Key.Key_Backtab) == tab_round(user)[::-1]


def test_no_two_entries_of_the_menus_share_their_keys(user):
    menus = [each.menu().actions() for each in user.window.menuBar().actions()]
    keys = Counter(keys.toString() for menu in menus for each in menu for keys in each.shortcuts())
    assert set(keys.values()) == {1}
    for menu in [user.window.menuBar().actions(), *menus]:
        letters = [each.text().partition("&")[2][0].lower() for each in menu if "&" in each.text()]
        assert len(letters) == len(set(letters))


def test_the_menu_offers_stop_only_during_a_run(user):
    user.open("cyclic-section")
    run, stop = (next(a for a in user.window.findChildren(QAction) if a.text() == text) for text in ("&Run", "&Stop"))
    assert (run.isEnabled(), stop.isEnabled()) == (True, False)
    user.window.runner.start()
    assert (run.isEnabled(), stop.isEnabled()) == (False, True)
    user.settle()
    assert (run.isEnabled(), stop.isEnabled()) == (True, False)
