"""Parameter files: a YAML or JSON mapping from setting to value."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

import yaml

from fwlib.errors import InputError
from fwlib.readers.messages import Notes
from fwlib.readers.tables.encoding import decode, read_bytes


class _Loader(yaml.SafeLoader):
    """YAML would let a second entry for a name replace the first without a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        names = [key.value for key, _ in node.value]
        for i, (key, _) in enumerate(node.value):
            if key.value in names[:i]:
                problem = f"{key.value} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)


def _from_json(text: str) -> Any:
    """JSON too would let a second entry replace the first."""

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for name, uses in Counter(name for name, _ in pairs).items():
            if uses > 1:
                raise ValueError(f"{name} is given twice")
        return dict(pairs)

    return json.loads(text, object_pairs_hook=once_each)


def read_mapping(path: str | Path) -> dict[str, Any]:
    """The file's entries; none if it is empty."""
    notes = Notes(str(path))
    raw = read_bytes(Path(path), notes)
    text = decode(raw, notes) if raw.strip() else ""
    is_json = Path(path).suffix == ".json"
    remedy = "Write one `name: value` on each line, such as `seed: 2`."
    if is_json:
        remedy = 'Write it as JSON, such as {"seed": 2}.'
    try:
        found = _from_json(text) if is_json else yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: {error.problem}. {remedy}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: {error}. {remedy}") from None
    if found is not None and not isinstance(found, dict):
        raise InputError(f"{path} holds {str(found)[:60]!r}, not settings. {remedy}")
    return {str(name): value for name, value in (found or {}).items()}
