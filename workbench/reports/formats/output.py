"""Writing a report in the format that its file's name asks for."""

from collections.abc import Collection
from pathlib import Path

from workbench.io.files import replacing
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import Report


def known_suffix(path: Path, suffixes: Collection[str]) -> str:
    if path.suffix.lower() not in suffixes:
        *others, last = suffixes
        raise InputError(f"Cannot tell the format of {path}. End its name in {', '.join(others)} or {last}.")
    return path.suffix.lower()


def report_suffix(path: Path) -> str:
    return ".html" if path.suffix.lower() == ".htm" else known_suffix(path, (".pdf", ".html"))


def write_report(report: Report, path: Path, progress: Progress = SILENT) -> None:
    """The suffix picks PDF or HTML."""
    suffix = report_suffix(path)
    with replacing(path) as draft:
        if suffix == ".pdf":
            from workbench.reports.formats.pdf import as_pdf

            draft.write_bytes(as_pdf(report, progress))
        else:
            from workbench.reports.formats.html import as_html

            draft.write_text(as_html(report, progress), encoding="utf-8", errors="replace")
