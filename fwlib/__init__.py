"""Food webs under multiple stressors, after Beauchesne et al. (2021).

The names below are the public interface. They load on first use, so commands start quickly.
"""

from importlib import import_module
from typing import Any

__version__ = "1.2.0"

_HOMES = {
    "FoodWeb": "webs.foodweb",
    "InputError": "errors",
    "RunError": "errors",
    "assess": "api",
    "at_site": "places",
    "build_book": "book.run",
    "census": "api",
    "describe": "api",
    "diff": "book.compare",
    "export": "book.export",
    "read_stressors": "readers.stressors",
    "read_web": "readers.webs",
    "report": "book.report",
    "risk": "places",
    "simulate": "api",
    "stressors_from_traits": "readers.stressors",
    "sweep": "book.sweep",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fwlib' has no attribute {name!r}")
    return getattr(import_module(f"fwlib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
