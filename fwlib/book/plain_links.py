"""Sphinx transforms: plain Markdown links and captions become citations, labels and figures.

A chapter thus holds nothing that JupyterLab cannot show. See "Writing a chapter" in the manual.
"""

import re
from collections.abc import Sequence
from html import unescape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.transforms import SphinxTransform
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinxcontrib.bibtex.roles import CiteRole

# As show_figure and show_table start a caption. Only a figure's has the second group.
ANCHOR = re.compile(r'<span id="((?:figure|table)-[\w-]+)"(?: data-alt="([^"]*)")?>')
YEAR = re.compile(r"\b\d{4}[a-z]?\b")  # a link to a DOI is a citation if its text has one


class citation(nodes.Inline, nodes.Element):
    """Holds a link's own words, and after them the reference that will give it its address."""


class PlainLinks(SphinxTransform):
    """What can be done to a page as it is read."""

    default_priority = 200  # before Sphinx and MyST collect labels

    def apply(self, **_: Any) -> None:
        for raw in list(self.document.findall(nodes.raw)):
            anchor = ANCHOR.fullmatch(raw.astext())
            if anchor and _starts_caption(raw):
                self.label(anchor[1], anchor[2], raw.parent)
        for cell in self.document.findall(nodes.container):  # a folded cell shows its first comment
            title = cell.get("hide_mode") == "input" and re.match("# (.+)", cell.astext())
            if title:
                cell["prompt_show"] = f"Code: {title[1]}"

        entries = self.env.domaindata["cite"]["bibdata"].data.entries
        keys = {e.fields["doi"].lower(): key for key, e in entries.items() if "doi" in e.fields}
        for link in list(self.document.findall(nodes.reference)):
            doi = unquote(link.get("refuri", "")).removeprefix("https://doi.org/").lower()
            if doi in keys and YEAR.search(link.astext()):
                self.cite(link, link.children, keys[doi])
        for xref in list(self.document.findall(pending_xref)):  # sources with no DOI
            key = xref.get("reftargetid") or ""
            if key in entries and self.has_bibliography(xref["reftarget"]):
                self.cite(xref, xref[0].children or [nodes.Text(key)], key)

    def has_bibliography(self, docname: str) -> bool:
        if docname not in self.env.found_docs:
            return False
        return b"{bibliography}" in Path(self.env.doc2path(docname)).read_bytes()

    def cite(self, link: nodes.Element, words: Sequence[nodes.Node], key: str) -> None:
        """List a source in the references. :class:`Citations` will lead ``words`` there."""
        xref = pending_xref("", nodes.Text(key), refdomain="cite", reftype="year", reftarget=key)
        xref.attributes.update(refdoc=self.env.docname, refexplicit=False)
        role = CiteRole()
        role.target = key
        reference = role.result_nodes(self.document, self.env, xref, True)[0]
        link.replace_self(citation("", nodes.inline("", "", *words), *reference))

    def label(self, name: str, alt: str | None, target: Any) -> None:
        """Make a caption a target. A figure's, which has ``alt``, takes in the picture above it."""
        del target[:2]  # <span> and </span>
        if alt is not None:
            output = target.parent.parent
            picture = output.previous_sibling()
            image = picture.next_node(nodes.image, include_self=True)
            image["alt"] = unescape(alt)  # myst-nb drops the output's own
            for size in ("width", "height"):
                image.attributes.pop(size, None)
            target = nodes.figure("", image, nodes.caption("", "", *target.children), saved=True)
            output.parent.remove(picture)
            output.replace_self(target)
        target["names"].append(name)
        target["ids"].append(name)
        self.document.note_explicit_target(target)


def _starts_caption(span: nodes.raw) -> bool:
    return [node.astext() for node in span.parent[:2]] == [span.astext(), "</span>"]


class CaptionLinks(SphinxPostTransform):
    """Links to another page's figures and tables. MyST resolves only those to headings."""

    default_priority = 5  # before MyST does

    def run(self, **_: Any) -> None:
        labels = self.env.domaindata["std"]["anonlabels"]
        for xref in self.document.findall(pending_xref):
            anchor = xref.get("reftargetid")
            headings = self.env.metadata.get(xref.get("reftarget", ""), {}).get("myst_slugs", {})
            if anchor in labels and anchor not in headings:
                xref.attributes.update(refdomain="std", reftype="ref", reftarget=anchor)


class Citations(SphinxPostTransform):
    """Each citation keeps its author's words, and takes the address that bibtex resolved."""

    default_priority = 20  # after references are resolved

    def run(self, **_: Any) -> None:
        for node in list(self.document.findall(citation)):
            words = node.pop(0)
            link = node.next_node(nodes.reference)
            link[:] = words.children
            node.replace_self(nodes.inline("", "", link))
