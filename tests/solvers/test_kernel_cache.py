import os
import shutil
import subprocess
import sys
from pathlib import Path

import solvers

CALLER = """
from solvers.search.callee import answer
from solvers.search.jit import kernel

@kernel
def relay():
    return answer()
"""
CALLEE = "from solvers.search.jit import kernel\n\n@kernel\ndef answer():\n    return {}\n"
PROBE = "from solvers.search.caller import relay; print(relay(), len(relay.stats.cache_misses))"


def test_a_second_process_compiles_nothing_until_a_callee_in_another_file_changes(tmp_path):
    search = (
        shutil.copytree(
            Path(solvers.__file__).parent, tmp_path / "solvers", ignore=shutil.ignore_patterns("__pycache__")
        )
        / "search"
    )
    environment = os.environ | {
        "VRPWEB_KERNEL_CACHE": str(tmp_path / "cache"),
        "PYTHONDONTWRITEBYTECODE": "1",
    }

    def value_and_compilations():
        return subprocess.check_output(
            [sys.executable, "-c", PROBE], cwd=tmp_path, env=environment, text=True
        ).split()

    (search / "caller.py").write_text(CALLER)
    (search / "callee.py").write_text(CALLEE.format(1))
    assert value_and_compilations() == ["1", "1"]
    assert value_and_compilations() == ["1", "0"]
    (search / "callee.py").write_text(CALLEE.format(2))
    assert value_and_compilations() == ["2", "1"]
