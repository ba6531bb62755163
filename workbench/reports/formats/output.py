"""Writing a report to a file."""

from pathlib import Path

from workbench.io.files import replacing
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import Report


def report_suffix(path: Path) -> str:
    if path.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .pdf or .html.")
    return path.suffix.lower()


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
