"""From cells to a table of stressors' effects, and back to a file."""

from fwlib.readers.stressors.read import read_stressors, save_stressors, write_stressors
from fwlib.readers.stressors.traits import stressors_from_traits

__all__ = ["read_stressors", "save_stressors", "stressors_from_traits", "write_stressors"]
