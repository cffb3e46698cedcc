import re

from PySide6.QtCore import Qt, QUrl
from PySide6.QtTest import QTest

from geomarkov_gui.manual import contents, manual_folder


def test_help_opens_the_page_of_the_workspace_and_its_links_lead_on_and_back(user):
    user.open("carle-fluvial")
    user.do("Manual")
    manual = user.window.manual
    assert manual.text.toPlainText().startswith("The workbench")
    manual.follow(QUrl("annealing.md#time"))
    assert manual.pages.currentItem().text() == "Annealing"
    assert manual.text.verticalScrollBar().value() > 0
    manual.back.trigger()
    assert manual.page == "docs/workbench.md"
    QTest.keyClicks(manual.search, "pollock")
    assert (manual.page, manual.text.textCursor().selectedText()) == ("docs/judging.md", "Pollock")
    QTest.keyClick(manual, Qt.Key.Key_Escape)
    assert not manual.isVisible()


def test_every_page_is_listed_and_every_link_opens_in_the_window(user):
    assert {f"docs/{page.name}" for page in (manual_folder() / "docs").glob("*.md")} <= contents().keys()
    user.do("Manual")
    manual = user.window.manual
    for page in contents():
        for link in re.findall(r"(?<!!)\[[^\]]+\]\(([^):]+)\)", (manual_folder() / page).read_text(encoding="utf-8")):
            manual.page = page
            manual.follow(QUrl(link))
            assert len(manual.text.toPlainText()) > 200
