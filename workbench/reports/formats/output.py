"""Writing a report in the format that its file's name asks for."""

from pathlib import Path

from workbench.io.files import replacing
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import Report
from workbench.reports.formats.suffixes import known_suffix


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
