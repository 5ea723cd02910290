import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import solvers
from solvers.jit import cache as kernel_cache
from solvers.jit.decorators import kernel

CALLER = """
from solvers.search.callee import answer
from solvers.jit.decorators import kernel

@kernel
def relay():
    return answer()
"""
CALLEE = "from solvers.jit.decorators import kernel\n\n@kernel\ndef answer():\n    return {}\n"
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


def doubled(number):
    return 2 * number


def value_and_compilations(number):
    fresh = kernel(doubled)
    return fresh(number), len(fresh.stats.cache_misses)


@pytest.fixture
def cache(monkeypatch, tmp_path):
    monkeypatch.setattr(kernel_cache, "cache_root", lambda: tmp_path / "cache")
    return tmp_path / "cache"


DAMAGE = {
    "emptied": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: b"\x80garbage" * 50,
    "one bit": lambda content: content[:-99] + bytes([content[-99] ^ 1]) + content[-98:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_once(cache, suffix, damage):
    assert value_and_compilations(21) == (42, 1)
    [file] = cache.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert value_and_compilations(21) == (42, 1)
    assert value_and_compilations(21) == (42, 0)


def test_the_code_of_another_signature_is_never_taken(cache):
    value_and_compilations(21)
    value_and_compilations(0.25)
    whole, fractional = sorted(cache.rglob("*.nbc"))
    shutil.copy(whole, fractional)
    assert value_and_compilations(0.25) == (0.5, 1)


def test_a_kernel_runs_although_it_cannot_be_saved(cache):
    cache.write_text("a file in the folder's place")
    assert value_and_compilations(21) == (42, 1)
