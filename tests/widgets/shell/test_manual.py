import re

from PySide6.QtCore import QUrl
from PySide6.QtTest import QTest

from tests.widgets.driving import LEFT, control, open_dialog, press, type_into
from workbench.widgets.help.pages import anchor_of, manual_folder, read_pages


def test_the_manual_opens_with_no_session_finds_words_and_follows_links(window):
    press(window, "F1")
    manual = open_dialog(window)
    type_into(manual.field, "windows UNPACK", enter=False)
    assert manual.page.name == "install.md"
    assert "unpack" in {mark.cursor.selectedText().lower() for mark in manual.reader.extraSelections()}
    manual.reader.anchorClicked.emit(QUrl("install.md#what-was-run-where"))
    assert manual.reader.verticalScrollBar().value() > 0
    manual.reader.anchorClicked.emit(QUrl("sync.md"))
    assert manual.reader.toPlainText().startswith(manual.contents.currentItem().text())
    assert manual.page.name == "sync.md"
    QTest.mouseClick(control(manual, "Back"), LEFT)
    assert manual.page.name == "install.md"


def test_every_link_and_picture_of_the_manual_leads_somewhere():
    pages = {page.name: page.text for page in read_pages()}
    broken = []
    for name, text in pages.items():
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
            headings = re.findall(r"^#+ (.*)", pages.get(target or name, ""), re.MULTILINE)
            if not (manual_folder() / target).exists() or (
                headings and anchor not in ["", *map(anchor_of, headings)]
            ):
                broken.append(f"{name}: {target}#{anchor}")
    assert not broken
