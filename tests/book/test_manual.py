"""The manual's pages read right outside the book, and say what the code does."""

import json
import re

import pytest

import fwlib.notebook
from fwlib.paths import CHAPTERS, PACKAGE
from fwlib.settings import Settings, allowed

PAGES = {path.stem: path.read_text(encoding="utf-8") for path in CHAPTERS.glob("manual/*.md")}


def test_the_table_of_settings_is_their_declaration():
    declared = [
        f"| `{name}` | {json.dumps(field.default).strip(chr(34))} | {allowed(name)} | "
        f"{field.description} |"
        for name, field in Settings.model_fields.items()
    ]
    assert re.findall(r"(?m)^\| `\w+` .*", PAGES["settings"]) == declared


@pytest.mark.parametrize("name", PAGES)
def test_a_plain_viewer_shows_no_directive(name):
    shown = re.sub(r"(?s)<!--.*?-->", "", PAGES[name])
    assert not re.search(r"(```|:::)\{", shown)


@pytest.mark.parametrize("page", ["writing", "api"])
def test_every_helper_of_a_chapter_is_taught_and_public(page):
    assert [name for name in fwlib.notebook.__all__ if f"`{name}" not in PAGES[page]] == []


def test_the_files_that_the_manual_names_exist():
    named = re.findall(r"`((?:\w+/)*\w+\.py)`", PAGES["running"])
    assert named and [name for name in named if not (PACKAGE / name).exists()] == []
