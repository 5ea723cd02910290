import re
from pathlib import Path

import solvers

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")


def test_the_python_example_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    assert sorted(names["result"].solution.as_lists()) == [[1, 2], [3]]


def test_every_public_name_is_documented():
    assert [name for name in solvers.__all__ if not re.search(rf"`{name}\b", MANUAL)] == []
