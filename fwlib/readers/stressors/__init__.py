"""From cells to a table of stressors' effects, and back to a file."""

from fwlib.readers.stressors.read import read_stressors
from fwlib.readers.stressors.traits import stressors_from_traits
from fwlib.readers.stressors.write import save_stressors, write_stressors
