"""Running, rendering, sweeping, comparing and exporting the book.

=============================  ==================================================================
``contents``, ``record``       what the book is made from, and ``run.json``
``execute``, ``nursery``       a notebook is run in a kernel of its own
``chapter``, ``run``           one chapter, run or reused; then all of them, as ``fwlib book``
``render``, ``site``           Sphinx makes the site, with ``plain_links`` for citations and labels
``folders``                    the output replaces the last one, all at once
the rest                       a command each, with ``manuscript`` and ``page`` for their documents
=============================  ==================================================================
"""

import sys

# JupyterLab installs this optional checker of web addresses. jsonschema, and so nbformat, would
# then spend over a second loading it, and no notebook's schema uses it.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
