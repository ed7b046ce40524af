"""Sphinx hooks by which a site that is updated equals one that is built from nothing.

Sphinx writes only the pages that changed, although the others may link to their headings or list
their citations, and it never removes a file.
"""

import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment


def connect(app: Sphinx) -> None:
    app.connect("env-before-read-docs", _forget_changed_pages)
    app.connect("env-updated", _pages_to_write, priority=400)  # before the bibliography is made
    app.connect("html-collect-pages", _drop_leftovers)


def _forget_changed_pages(app: Sphinx, env: Any, docnames: list[str]) -> None:
    """All at once, or a label that has moved between two of them would seem to be in both."""
    env.fwlib_read = set(docnames)
    for docname in docnames:
        env.clear_doc(docname)


def _pages_to_write(app: Sphinx, env: Any) -> list[str]:
    """The pages to write besides those that were read."""
    # Some of these files come only after the pages, whose links get a checksum if they are there.
    shutil.rmtree(Path(app.outdir, "_static"), ignore_errors=True)
    earlier = getattr(env, "fwlib_outline", None)
    env.fwlib_outline = _outline(env)
    if env.fwlib_outline != earlier:
        return sorted(env.found_docs)
    citations = env.get_domain("cite")
    if env.fwlib_read.isdisjoint(key.docname for key in citations.bibliographies):
        citations.env_updated = list  # the references stand, and formatting them is slow
    # Sphinx keeps no record of what these pages gave to the search index.
    indexed = [docname for docname, entries in env.get_domain("index").entries.items() if entries]
    return [app.config.root_doc, *indexed]  # with no page to write, Sphinx would copy no file


def _outline(env: BuildEnvironment) -> dict[str, Any]:
    """All that one page can show of another: titles, link targets, files and citations."""
    cited: dict[str, list[str]] = {}
    for reference in env.domaindata["cite"]["citation_refs"]:
        cited.setdefault(reference.docname, []).extend(target.key for target in reference.targets)
    slugs = {
        (docname, slug, section, title)
        for docname, metadata in env.metadata.items()
        for slug, (_line, section, title) in metadata.get("myst_slugs", {}).items()
    }
    return {
        "headings": {docname: toc.pformat() for docname, toc in env.tocs.items()},
        "slugs": slugs,
        "labels": dict(env.domaindata["std"]["labels"]),
        "objects": {obj for domain in env.domains.values() for obj in domain.get_objects()},
        "equations": dict(env.domaindata["math"]["objects"]),
        "cited": cited,
    }


def _drop_leftovers(app: Sphinx) -> list:
    """Remove the search terms, pictures and downloads that no page has any more."""
    indexer = getattr(app.builder, "indexer", None)
    for pages_by_term in (indexer._mapping, indexer._title_mapping) if indexer else ():
        for term in [term for term, pages in pages_by_term.items() if not pages]:
            del pages_by_term[term]
    pictures = {name for _, name in app.env.images.values()}
    for path in Path(app.outdir, "_images").glob("*"):
        if path.is_file() and path.name not in pictures:
            path.unlink()
    downloads = {Path(name).parent.name for _, name in app.env.dlfiles.values()}
    for folder in Path(app.outdir, "_downloads").glob("*"):
        if folder.name not in downloads:
            shutil.rmtree(folder)
    return []  # of further pages
