"""``fwlib export``: a run's book as a Word or PDF document."""

import hashlib
import re
import tempfile
from html import escape
from pathlib import Path

import docx
import pypandoc
import typst
from bs4 import Tag
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Inches, Pt

from fwlib.book.folders import file_checksum, set_aside
from fwlib.book.manuscript import manuscript_pages
from fwlib.book.record import read_record, run_folder
from fwlib.errors import InputError, RunError, writing
from fwlib.paths import ASSETS

SOURCE = "html+tex_math_single_backslash-auto_identifiers"
WORD = nsdecls("w")


def export(run: str | Path, to: str, *, line_numbers: bool = False) -> Path:
    """Write ``book.docx`` or ``book.pdf`` in a run folder, and return its path.

    An earlier export that has since been edited is kept, as ``book.yours.docx`` or the like.
    """
    if to not in ("docx", "pdf"):
        raise InputError(f"--to cannot be {to!r}. Use docx or pdf.")
    listed = read_record(run)["pages"]
    folder = run_folder(run)
    with tempfile.TemporaryDirectory() as scratch:
        pages = manuscript_pages(folder, listed, Path(scratch))
        make = _word if to == "docx" else _pdf
        content = make(pages, Path(scratch), line_numbers)

    target = folder / f"book.{to}"
    stamp = folder / f".fwlib-{to}"  # the checksum of our last export
    with writing(target):
        last = stamp.read_bytes().hex() if stamp.exists() else ""
        if target.exists() and file_checksum(target) != last:
            set_aside(target)
        target.write_bytes(content)
        stamp.write_bytes(hashlib.sha256(content).digest())
    return target


def _html(pages: list[Tag]) -> str:
    return "\n".join(page.decode_contents() for page in pages)


def _pdf(pages: list[Tag], pictures: Path, line_numbers: bool) -> bytes:
    """The front page, the table of contents, and the other pages."""
    style = (ASSETS / "book.typ").read_text(encoding="utf-8")
    if line_numbers:
        style += "#set par.line(numbering: n => text(7pt, gray)[#n])\n"
    front = pypandoc.convert_text(_html(pages[:1]), "typst", SOURCE, ["--wrap=none"])
    rest = pypandoc.convert_text(_html(pages[1:]), "typst", SOURCE, ["--wrap=none"])
    source = pictures / "book.typ"
    source.write_text(f"{style}{front}\n#contents\n\n{rest}", encoding="utf-8")
    try:
        return typst.compile(source, ignore_system_fonts=True)
    except RuntimeError as error:
        raise RunError(f"The PDF could not be set ({error}). Try --to docx.") from None


def _word(pages: list[Tag], pictures: Path, line_numbers: bool) -> bytes:
    """The front page, the table of contents, and the other pages."""
    titles = [title for page in pages for title in page.select("h1[id]")]
    links = "".join(f'<p><a href="#{h1["id"]}">{escape(h1.get_text())}</a></p>' for h1 in titles)
    heading = '<div custom-style="TOC Heading"><p>Contents</p></div>'
    contents = f'{heading}<div custom-style="toc 1">{links}</div>'
    html = _html(pages[:1]) + contents + _html(pages[1:])
    # LibreOffice would print the marks that align a system of equations.
    html = re.sub(r"&amp;(?==|\\in|\\quad)", "", html).replace("{aligned}", "{gathered}")
    path = pictures / "book.docx"
    options = ["--resource-path", str(pictures)]
    pypandoc.convert_text(html, "docx", SOURCE, options, outputfile=str(path))
    document = docx.Document(str(path))
    _set_styles(document)
    _set_page(document, line_numbers)
    _mark_contents(document)
    document.save(str(path))
    return path.read_bytes()


def _set_styles(document: docx.document.Document) -> None:
    styles = {style.style_id: style for style in document.styles}
    styles["Normal"].font.name = "Times New Roman"
    styles["Normal"].font.size = Pt(11)
    styles["VerbatimChar"].font.size = Pt(9)
    styles["Compact"].font.size = Pt(8.5)  # table cells
    styles["ImageCaption"].font.size = Pt(9.5)
    styles["ImageCaption"].font.italic = False
    styles["Heading1"].paragraph_format.page_break_before = True
    styles["TOCHeading"].paragraph_format.page_break_before = True
    styles["toc1"].paragraph_format.space_before = Pt(0)
    styles["toc1"].paragraph_format.space_after = Pt(4)
    for table in document.tables:
        for row in table.rows:
            row._tr.get_or_add_trPr().insert(0, parse_xml(f"<w:cantSplit {WORD}/>"))


def _set_page(document: docx.document.Document, line_numbers: bool) -> None:
    """A4, with the PDF's margins and a page number."""
    section = document.sections[0]
    section.page_width = Inches(8.27)
    section.page_height = Inches(11.69)
    section.left_margin = Inches(0.93)
    section.right_margin = Inches(0.93)
    section.top_margin = Inches(0.9)
    section.bottom_margin = Inches(0.9)
    section.header_distance = Inches(0.45)
    section.footer_distance = Inches(0.45)
    section.gutter = 0
    footer = section.footer.paragraphs[0]
    footer._p.get_or_add_pPr().append(parse_xml(f"<w:suppressLineNumbers {WORD}/>"))
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    page = f'<w:fldSimple {WORD} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    footer._p.append(parse_xml(page))
    if line_numbers:  # the schema wants this element after the margins
        counter = f'<w:lnNumType {WORD} w:countBy="1" w:restart="continuous"/>'
        section._sectPr.pgMar.addnext(parse_xml(counter))  # type: ignore[union-attr]


def _mark_contents(document: docx.document.Document) -> None:
    """Make the list of chapters a field, to which Word adds page numbers when it is updated."""
    entries = [paragraph._p for paragraph in document.paragraphs if paragraph._p.style == "toc1"]
    start = (
        '<w:fldChar w:fldCharType="begin"/>',
        r'<w:instrText xml:space="preserve">TOC \o "1-1" \h</w:instrText>',
        '<w:fldChar w:fldCharType="separate"/>',
    )
    for place, mark in enumerate(start, 1):  # after the paragraph's properties
        entries[0].insert(place, parse_xml(f"<w:r {WORD}>{mark}</w:r>"))
    entries[-1].append(parse_xml(f'<w:r {WORD}><w:fldChar w:fldCharType="end"/></w:r>'))
