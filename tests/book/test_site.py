"""The built site, in headless Chromium."""

import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pandas as pd
import pytest
from bs4 import BeautifulSoup

from fwlib.book.contents import pages
from fwlib.book.page import page_html
from fwlib.wording import table_html

PHONE = {"viewport": {"width": 375, "height": 700}, "color_scheme": "dark"}
PAGES = [f"{page['file']}.html" for page in pages()]


@pytest.fixture(scope="module")
def site(quick_book):
    """The site's address under a sub-path of a loopback server."""

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=quick_book)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.mark.parametrize("name", PAGES)
def test_every_link_leads_somewhere(quick_book, name):
    path = quick_book / "html" / name
    for tag in parsed(path).select("a[href], img[src]"):
        address = urlsplit(tag.get("href") or tag["src"])
        target = (path.parent / unquote(address.path or path.name)).resolve()
        if not address.scheme:
            assert target.is_file(), tag
            assert not address.fragment or parsed(target).find(id=address.fragment), tag
    for figure in parsed(path).select("figure:has(img)"):
        assert len(figure.img["alt"]) > 40 and len(figure.select("a[download]")) == 3


@pytest.mark.parametrize("name", PAGES)
def test_every_page_loads_alone_typesets_its_maths_and_fits_a_phone(visit, site, name):
    page = visit(site + name, **PHONE)
    formulas = page.locator("article .math").count()
    if formulas:
        page.locator("article .math mjx-container").nth(formulas - 1).wait_for(state="attached")
    assert page.locator("mjx-merror").count() == 0
    assert page.request.get(page.evaluate("document.querySelector('link[rel=icon]').href")).ok
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.faults == []


def test_the_site_works_from_a_file_path(visit, quick_book):
    page = visit((quick_book / "html" / "index.html").as_uri())
    page.click(".bd-sidebar-primary >> text=The St. Lawrence System")
    page.wait_for_selector("mjx-container")
    page.wait_for_function("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.faults == []


def test_the_sidebar_opens_on_a_phone(visit, site):
    page = visit(site + "chapters/index.html", **PHONE)
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    page.locator(".primary-toggle:visible").click()
    page.click(".bd-sidebar-primary >> text=Motif models", timeout=5000)
    page.wait_for_url("**/03_motif_models.html")


def shown(page, body):
    return page.eval_on_selector_all(
        f"#explorer #{body} tr",
        "rows => rows.map(r => [...r.querySelectorAll('[data-value]')].map(c => +c.dataset.value))",
    )


def test_the_explorer_shows_what_the_tables_hold(visit, quick_book):
    def table(name):
        return pd.read_csv(quick_book / "tables" / f"{name}.csv")

    page = visit((quick_book / "html/chapters/supplement/explorer.html").as_uri())
    page.select_option("#motif", "omnivory")
    for process in ("a_yz", "a_xz"):
        page.check(f"#processes input[value={process}]")
    rows = table("pathways").query("motif == 'omnivory' and pathway == 'r_x+m_y+a_xz+a_yz'")
    assert shown(page, "responses") == rows.iloc[:, -3:].to_numpy().tolist()
    lit = page.eval_on_selector_all("#drawing text.lit", "all => all.map(t => t.dataset.process)")
    assert set(lit) == {"r_x", "m_y", "a_xz", "a_yz"}

    page.select_option("#web", "estuary")
    assert page.is_checked("#published")
    page.uncheck("#published")
    page.uncheck("#families input[value=shipping]")
    for scenario in ("climate+fisheries", "published"):
        page.set_checked("#published", scenario == "published")
        rows = table("species_scores").query("web == 'estuary' and scenario == @scenario")
        rows = rows.sort_values("sensitivity")[["sensitivity", "amplification"]]
        assert shown(page, "scores") == rows.to_numpy().tolist()
    assert "Beluga whales" in page.inner_text("#scores")


def test_long_tables_sort_and_search(visit, site):
    page = visit(site + "chapters/04_holistic_assessment.html")
    page.click("th button >> text=sensitivity")
    rows = page.locator("table:has(th button) tbody tr:visible")
    values = [float(t.replace("−", "-")) for t in rows.locator("td:nth-child(2)").all_inner_texts()]
    assert len(values) == 14 and values == sorted(values)
    page.fill(".table-search", "omniv")
    assert rows.count() == 3


def test_a_reports_arena_columns_fit_a_laptop_and_a_wider_table_says_that_it_scrolls(
    visit, tmp_path
):
    numbers = ["sensitivity", "amplification", "direct", "indirect", "joint_effect", "triads"]
    numbers += ["arena_sensitivity", "arena_amplification", "arena_variance"]
    scores = pd.DataFrame({"species": ["Harbour porpoise"] * 17, "label": "weak entry point"})
    scores[numbers] = -0.0000123
    tables = table_html(scores) + table_html(pd.concat([scores, scores], axis=1))
    (tmp_path / "page.html").write_text(page_html("Report", tables), encoding="utf-8")
    page = visit((tmp_path / "page.html").as_uri(), viewport={"width": 1100, "height": 800})
    frames = page.eval_on_selector_all(
        ".table-frame",
        "all => all.map(f => [f.scrollWidth > f.clientWidth, "
        "getComputedStyle(f, ':before').content])",
    )
    assert frames == [[False, "none"], [True, '"Scroll sideways for more columns →"']]
