"""Writes a stored result's report or passport, as a page or as a PDF."""

from pathlib import Path

from attrs import evolve

from retrofront.errors import mistake
from retrofront.files.output import write_files
from retrofront.report.documents import draft_passport, report_on_paper
from retrofront.report.page import document_html, report_html
from retrofront.report.pdf import pdf_bytes
from retrofront.report.subject import Subject
from retrofront.results.record import Record

_OTHER_FORMATS = (".doc", ".docx", ".odt", ".xlsx", ".csv", ".png", ".txt")


def write_report(result: Record, target: Path, plan: str | None, passport: bool, author: str | None) -> Path:
    """`target` is a file that ends in .html or .pdf, or else a folder. Returns the file's path."""
    if author is not None:
        result = evolve(result, study=result.study | {"author": author})
    subject, suffix = Subject(result, plan), target.suffix.lower()
    if suffix in _OTHER_FORMATS and not target.is_dir():
        raise mistake(target, "", "must be a folder, or a file that ends in .html or .pdf.")
    path = target if suffix in (".html", ".pdf") else target / ("passport.html" if passport else "report.html")
    if suffix == ".pdf":
        document = draft_passport(subject) if passport else report_on_paper(subject)
        content = pdf_bytes(document, result.study.get("author", ""))
    else:
        page = document_html(draft_passport(subject)) if passport else report_html(subject)
        content = page.encode(errors="replace")
    write_files(path.parent, {path.name: content})
    return path
