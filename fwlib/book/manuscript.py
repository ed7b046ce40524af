"""A run's rendered pages as plain HTML, without code, for pandoc."""

import hashlib
import io
import posixpath
import re
from itertools import accumulate
from pathlib import Path
from urllib.parse import quote, unquote
from urllib.request import urlopen

import typst
from bs4 import BeautifulSoup, Tag
from PIL import Image

from fwlib.errors import InputError, log

# The manual, and pages that work only in a browser. They are known by their place or their part.
WEB_ONLY_FILES = re.compile(r"chapters/(manual/.*|supplement/(gallery|explorer))")
WEB_ONLY_PARTS = ("Browse", "Manual")
NOT_TEXT = (
    "script, style, details, iframe, video, audio, .cell_input, .stderr, .headerlink, .files, "
    ".toctree-wrapper, .backrefs, #ways-in, .citation .label"
)
OBJECT_NAME = re.compile(r"(\[?<.*>\]?|Text\(.*\))\s*", re.DOTALL)  # as a plotting call leaves
# Signs that a formula's bars are sized already, or are no absolute values.
OTHER_BARS = re.compile(r"\\(left|right|middle|[bB]igg?[lrm]?)? *\||\\begin\{array|\\langle")
PAGE_WIDTH = 6.4  # inches
PAGE_HEIGHT = 7.9  # inches, leaving room for a caption
FIGURE_DPI = 200  # of the book's figures
SCREEN_DPI = 96  # of any other picture
SVG_NAMESPACE = 'xmlns="http://www.w3.org/2000/svg"'
CELL_PADDING = 4  # characters
LONG_CELL = 70  # characters, beyond which a cell's text earns its column no more room
WRAPPED_SHARE = 0.6  # of a cell's length, since its text can wrap


def manuscript_pages(run: Path, pages: list[dict[str, str]], pictures: Path) -> list[Tag]:
    """Each page of the paper and its supplement. Their images are put in ``pictures``, as PNG."""
    files = [page["file"] for page in pages if not _is_web_only(page)]
    if not files:
        raise InputError(f"{run} has only pages that are not exported. Build the whole book.")
    left_out = [Path(page["file"]).name for page in pages if _is_web_only(page)]
    if left_out:
        log.info("Left out, as the manual or pages for the browser: %s.", ", ".join(left_out))

    articles = {file: _article(run, file, pictures) for file in files}
    anchors = {f"{file}.html": f"page-{number}" for number, file in enumerate(files)}
    figures = {tag["id"] for article in articles.values() for tag in article.select("figure[id]")}
    for file, article in articles.items():
        for tag in article.select("[id]:not(figure)"):
            del tag["id"]
        for title in article.select("h1")[:1]:
            title["id"] = anchors[f"{file}.html"]
        _redirect_links(article, file, anchors, figures)
        for tag in article.select("section, div, span"):
            tag.unwrap()
        _join_captions(article)
    return list(articles.values())


def _redirect_links(article: Tag, file: str, anchors: dict[str, str], figures: set) -> None:
    """Lead each link within the book to its figure or page in the one document, or else drop it."""
    for link in article.select("a[href]"):
        path, _, fragment = str(link["href"]).partition("#")
        page = posixpath.normpath(posixpath.join(posixpath.dirname(file), path))
        if "://" in path:
            continue
        if fragment in figures:
            link.attrs = {"href": f"#{fragment}"}
        elif page in anchors:
            link.attrs = {"href": f"#{anchors[page]}"}
        else:
            link.unwrap()


def _join_captions(article: Tag) -> None:
    """Make a paragraph that starts in bold the caption of the table below, so they never part."""
    for table in article.select("p + table"):
        above = table.find_previous_sibling()
        if above and above.strong and above.get_text().startswith(above.strong.get_text()):
            above.name = "caption"
            table.insert(0, above)


def _is_web_only(page: dict[str, str]) -> bool:
    return page["part"] in WEB_ONLY_PARTS or bool(WEB_ONLY_FILES.fullmatch(page["file"]))


def _article(run: Path, file: str, pictures: Path) -> Tag:
    """One page's text, figures and tables, without its code or the site's frame."""
    path = run / "html" / f"{file}.html"
    if not path.exists():
        raise InputError(
            f"{run} lacks html/{file}.html. Build it with `fwlib book`, or sweep --html."
        )
    # The parser would put an SVG's names in lower case, so a drawing is first made an image.
    text = re.sub(r"(?s)<svg\b.*?</svg>", _svg_as_image, path.read_text(encoding="utf-8"))
    soup = BeautifulSoup(text, "html.parser")
    article = soup.select("article.bd-article")[0]
    for tag in article.select(NOT_TEXT):
        tag.extract()
    for output in article.select(".output.text_plain"):
        if OBJECT_NAME.fullmatch(output.get_text()):
            output.extract()
    _simplify_text(article, soup)
    _simplify_figures(article, soup, path, run, pictures)
    for table in article.select("table"):
        _set_widths(table, soup)
    return article


def _simplify_text(article: Tag, soup: BeautifulSoup) -> None:
    """Turn Sphinx's notes, headings, formulas and printed text into what pandoc knows."""
    for note in article.select(".admonition"):
        note.name = "blockquote"
        note.attrs = {}
        for title in note.select(".admonition-title"):
            title.attrs = {}
            title.contents[0].wrap(soup.new_tag("strong"))
    for line in article.select("p:has(> strong:only-child)"):  # a lone bold line heads what follows
        bold = line.select("strong")[0]
        if line.get_text() == bold.get_text() and not bold.text.endswith("."):
            line.name = "h4"
            bold.unwrap()
    for formula in article.select(".math"):
        formula.string = _portable(formula.get_text().strip())
        formula.name = "p" if formula.name == "div" else "span"
        formula.attrs = {}
    for printed in article.select("pre"):  # pandoc keeps the spacing only of code
        printed.string = printed.get_text().rstrip()
        printed.contents[0].wrap(soup.new_tag("code"))


def _simplify_figures(
    article: Tag, soup: BeautifulSoup, page: Path, run: Path, pictures: Path
) -> None:
    """Save each picture, and leave it in a plain figure or paragraph."""
    for image in article.select("img"):
        _place_image(image, page, run, pictures)
    for image in article.select(".cell_output > img, .output > img"):
        image.wrap(soup.new_tag("p"))
    for figure in article.select("figure"):
        figure.attrs = {"id": figure["id"]} if figure.get("id") else {}
        if not figure.img:  # a note stands in its place
            for tag in [*figure.select("figcaption"), figure]:
                tag.unwrap()


def _svg_as_image(svg: re.Match) -> str:
    drawing = svg[0] if "xmlns=" in svg[0] else svg[0].replace("<svg", f"<svg {SVG_NAMESPACE}", 1)
    return f'<img alt="A drawing" src="data:image/svg+xml,{quote(drawing)}">'


def _portable(tex: str) -> str:
    """The same formula, in a form that pandoc, Word and LibreOffice all show properly."""
    tex = re.sub(r"\\(begin|end)\{split\}", "", tex)
    tex = re.sub(r"\\tag\{(\w+)\}", r"\\qquad (\1)", tex)
    if not OTHER_BARS.search(tex):
        tex = re.sub(r"\|([^|]+)\|", _absolute_value, tex)
    return tex.replace("^*", r"^{\text{*}}")


def _absolute_value(bars: re.Match) -> str:
    """|x| with bars that stretch; unless brackets show them to be no pair, as in P(a|b) P(c|d)."""
    steps = [(mark in "({[") - (mark in ")}]") for mark in bars[1]]
    is_pair = min(accumulate(steps)) >= 0 and sum(steps) == 0 and "quad" not in bars[1]
    return rf"{{\left|{bars[1]}\right|}}" if is_pair else bars[0]


def _place_image(image: Tag, page: Path, run: Path, pictures: Path) -> None:
    """Save an image as PNG, and size it to the page. One that cannot be had becomes a note."""
    address = str(image.get("src", ""))
    figure = image.find_parent("figure")
    saved = run / "figures" / f"{figure.get('id') if figure else None}.png".replace("-", "_")
    try:
        if saved.exists():
            content = saved.read_bytes()
        elif address.startswith("data:"):
            content = urlopen(address).read()  # which only decodes it
        else:
            content = (page.parent / unquote(address)).read_bytes()
        png, width, height = _as_png(content, FIGURE_DPI if saved.exists() else SCREEN_DPI)
    except (OSError, ValueError, RuntimeError):  # elsewhere on the web, or of an unknown format
        log.warning(
            "%s: a picture was left out (%s). Save it as a PNG file.", page.stem, address[:80]
        )
        image.replace_with(f"[Picture: {image.get('alt') or address[:80]}]")
        return
    name = f"{hashlib.sha256(png).hexdigest()[:16]}.png"
    (pictures / name).write_bytes(png)
    scale = min(1, PAGE_WIDTH / width, PAGE_HEIGHT / height)
    image.attrs = {"src": name, "alt": image.get("alt") or "", "width": f"{scale * width:.2f}in"}


def _as_png(content: bytes, dpi: int) -> tuple[bytes, float, float]:
    """A picture of any usual format as PNG, with its width and height in inches."""
    if re.match(rb"(?s)\W{0,4}<.*?svg", content):
        page = b"#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg))"
        inputs = {"svg": content.decode("utf-8-sig")}
        content = typst.compile(page, format="png", ppi=FIGURE_DPI, sys_inputs=inputs)
        dpi = FIGURE_DPI
    with Image.open(io.BytesIO(content)) as picture:
        if picture.format != "PNG":
            converted = io.BytesIO()
            picture.convert("RGBA").save(converted, "PNG")
            content = converted.getvalue()
        return content, picture.width / dpi, picture.height / dpi


def _set_widths(table: Tag, soup: BeautifulSoup) -> None:
    """Give each column room for its longest word, and share the rest by the length of its text."""
    rows = [[cell.get_text() for cell in row.select("th, td")] for row in table.select("tr")]
    for paragraph in table.select("p"):
        paragraph.unwrap()
    table.attrs = {}
    if len({len(row) for row in rows}) != 1:  # cells are merged, as under a MultiIndex
        return
    needs = []
    for column in zip(*rows, strict=True):
        longest_word = max((len(word) for text in column for word in text.split()), default=1)
        longest_cell = max(map(len, column[1:] or column))
        needs.append(max(longest_word + CELL_PADDING, WRAPPED_SHARE * min(longest_cell, LONG_CELL)))
    group = soup.new_tag("colgroup")
    for need in needs:
        group.append(soup.new_tag("col", style=f"width: {100 * need / sum(needs):.1f}%"))
    table.insert(0, group)
