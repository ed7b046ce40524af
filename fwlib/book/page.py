"""Self-contained HTML pages: the report on a web, and the differences between two runs."""

import base64
from html import escape

from fwlib.paths import ASSETS


def image_html(png: bytes, alt: str) -> str:
    source = base64.b64encode(png).decode()
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{source}">'


def page_html(title: str, body: str) -> str:
    styles = [ASSETS / "page.css", ASSETS / "static" / "tables.css"]
    style = "".join(path.read_text(encoding="utf-8") for path in styles)
    script = (ASSETS / "static" / "tables.js").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title><style>{style}</style>'
        f"</head>\n<body>{body}\n<script>{script}</script></body></html>\n"
    )
