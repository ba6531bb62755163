"""The manual in a window of its own. It needs no network and no browser."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QTextEdit, QWidget

from workbench.widgets.help.pages import Page, anchor_of, holding, manual_folder, read_pages
from workbench.widgets.shell import kit, theme

_MARGIN_PX = 18
_MARKDOWN = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML


def show_manual(window: QWidget, link: str = "") -> "Manual":
    """`link` is like "glossary.md" or "sync.md#by-hand"."""
    manual = next((each for each in window.findChildren(Manual) if each.isVisible()), None) or Manual(window)
    manual.show()
    manual.raise_()
    manual.activateWindow()
    if link:
        manual.follow(QUrl(link))
    return manual


class _Reader(QTextBrowser):
    """Qt sets Markdown tightly, with bare tables and pictures at full size; this dresses it."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Page")
        self.setOpenLinks(False)
        self.setSearchPaths([str(manual_folder())])
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 1.1)
        self.setFont(font)

    def show_page(self, page: Page, words: list[str]) -> None:
        document = self.document()
        document.setMarkdown(page.text, _MARKDOWN)
        document.setDocumentMargin(_MARGIN_PX)
        editing = QTextCursor(document)
        editing.beginEditBlock()
        for block in self._blocks():
            self._dress_block(block)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                self._dress_table(frame)
        editing.endEditBlock()
        self._fit_pictures()
        self.moveCursor(QTextCursor.MoveOperation.Start)
        self._mark(words)

    def go_to_heading(self, anchor: str) -> None:
        for block in self._blocks():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                self._scroll_to(block)
                return

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.document().findBlockByNumber, range(self.document().blockCount()))

    def _scroll_to(self, block: QTextBlock) -> None:
        top = self.document().documentLayout().blockBoundingRect(block).top()
        self.verticalScrollBar().setValue(round(top) - _MARGIN_PX)

    def _dress_block(self, block: QTextBlock) -> None:
        cursor, form = QTextCursor(block), block.blockFormat()
        if form.headingLevel():
            form.setTopMargin(18 * (block.blockNumber() > 0))
            form.setBottomMargin(8)
        elif form.hasProperty(form.Property.BlockCodeFence):
            form.setBackground(QColor(theme.colours().grid))
            form.setNonBreakableLines(False)
        elif not cursor.currentTable():
            form.setTopMargin(3 if block.textList() else 9)
            form.setBottomMargin(3 if block.textList() else 9)
        cursor.setBlockFormat(form)

    def _dress_table(self, table: QTextTable) -> None:
        form = table.format()
        form.setBorderCollapse(True)
        form.setBorder(1)
        form.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        form.setBorderBrush(QColor(theme.colours().line))
        form.setCellPadding(5)
        table.setFormat(form)

    def _fit_pictures(self) -> None:
        room = self.viewport().width() - 2 * _MARGIN_PX - 4
        cursor = QTextCursor(self.document())
        while not (cursor := self.document().find("\ufffc", cursor)).isNull():
            form = cursor.charFormat().toImageFormat()
            picture = QImage(str(manual_folder() / form.name()))
            if not picture.isNull() and form.width() != (width := min(picture.width(), room)):
                # Left to Qt, shrinking drops pixels, and the words in a picture with them.
                pixels = round(width * self.devicePixelRatioF())
                fitted = picture.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
                self.document().addResource(
                    QTextDocument.ResourceType.ImageResource, QUrl(form.name()), fitted
                )
                form.setWidth(width)
                form.setHeight(width * picture.height() / picture.width())
                cursor.setCharFormat(form)

    def _mark(self, words: list[str]) -> None:
        marks, look = [], QTextCharFormat()
        look.setBackground(theme.faded(theme.colours().warning, 0.35))
        for word in words:
            cursor = QTextCursor(self.document())
            while not (cursor := self.document().find(word, cursor)).isNull():
                marks.append(QTextEdit.ExtraSelection())
                marks[-1].cursor, marks[-1].format = cursor, look
        self.setExtraSelections(marks)
        if words and not (first := self.document().find(words[0])).isNull():
            self._scroll_to(first.block())


class Manual(QDialog):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self.setWindowTitle("Manual – Scratch Workbench")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._pages = self._listed = read_pages()
        self._trail: list[tuple[Page, int]] = []  # the pages that links were followed from, and how far down
        self.page: Page | None = None
        self.field = kit.named(QLineEdit(placeholderText="Search the manual"), "Search the manual")
        self.field.setClearButtonEnabled(True)
        self.contents = kit.named(QListWidget(), "Contents")
        self.contents.setWordWrap(True)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.setSpacing(2)
        self.reader, self.remark = _Reader(), kit.label("", "muted", wrap=True)
        self._back = kit.icon_button("arrow-left", "Back", self._go_back)
        side = QWidget()
        side.setLayout(kit.column(kit.row(self._back, self.field), self.contents, self.remark))
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 30)
        self.setLayout(kit.row(side, self.reader, margin=8))
        self.resize(min(1100, window.width() - 40), window.height() - 40)
        self.field.textChanged.connect(self._search)
        self.contents.currentRowChanged.connect(self._choose)
        self.reader.anchorClicked.connect(self.follow)
        self._search("")
        self.field.setFocus()

    def follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
            return
        page = next((each for each in self._pages if each.name == link.path()), None)
        if page is None and link.path():
            self.remark.setText(f"{link.path()} is not part of the manual. It is in the program's source.")
            return
        if self.page:
            self._trail.append((self.page, self.reader.verticalScrollBar().value()))
        if page:
            self._open(page)
        self.reader.go_to_heading(link.fragment())
        self._back.setEnabled(bool(self._trail))

    def _open(self, page: Page) -> None:
        self.field.clear()
        self.contents.setCurrentRow(self._pages.index(page))

    def _go_back(self) -> None:
        page, scrolled = self._trail.pop()
        self._open(page)
        self.reader.verticalScrollBar().setValue(scrolled)
        self._back.setEnabled(bool(self._trail))

    def _search(self, typed: str) -> None:
        self.contents.clear()
        self._listed = holding(self._pages, typed)
        self.contents.addItems([page.title for page in self._listed])
        self.contents.setCurrentRow(0)
        self.remark.setText("" if self._listed else "No page has all of those words.")
        self._back.setEnabled(bool(self._trail))

    def _choose(self, row: int) -> None:
        if row >= 0:
            self.page = self._listed[row]
            self.remark.setText("")
            self.reader.show_page(self.page, [word for word in self.field.text().split() if len(word) > 1])
