import re
import subprocess

import pytest

from tests.programs import require_program
from tests.web.reports.snapshots import snapshot
from vrpweb.reports.analysis.document import Document
from vrpweb.reports.exports import export
from vrpweb.reports.exports.latex_text import escape

NAMES = [
    "Москва, α=1",
    "東京の配送",
    "Θεσσαλονίκη",
    '[a]_b|<b>50% & \\x{} #$^~"`é',
    "*שלום Hà Nội 🚚",
    "x" * 90,
]


def latex(entrants, instances):
    names = [*NAMES, *(f"hbmo-ovrp (tuned), drones={10 * n}, cr2=0.35" for n in range(entrants - len(NAMES)))]
    results = {name: [[101 + n + at % 3] for at in range(instances)] for n, name in enumerate(names)}
    return export(Document("Отчёт #1", snapshot(results), notes="100% \\input{x}"), "tex").content.decode()


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Łódź, α=1", r"Łódź, \ensuremath{\alpha}=1"),
        ("Москва", r"\foreign{41C}{Москва}{Moskva}"),
        ("a--b\0", "a-{}-b"),
    ],
)
def test_text_is_written_for_every_engine(text, code):
    assert escape(text) == code


def test_every_table_has_a_label_of_its_own():
    text = latex(20, 2)
    labels = re.findall(r"\\label{(.*?)}", text)
    assert len(set(labels)) == len(labels) == text.count(r"\begin{longtable}")
    assert {"tab:standing", "tab:gaps", "tab:gaps-part2", "tab:tests"} <= set(labels)


@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_it_compiles_with_every_letter_and_nothing_beyond_the_margin(engine, tmp_path):
    require_program(engine)
    (tmp_path / "report.tex").write_text(latex(12, 5), encoding="utf-8")
    command = [
        engine,
        "-halt-on-error",
        "-interaction=batchmode",
        "-draftmode" if engine == "pdflatex" else "-no-pdf",
    ]
    done = subprocess.run([*command, "report.tex"], cwd=tmp_path, capture_output=True, check=False)
    log = (tmp_path / "report.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert not re.findall(r"Missing character.*|Overfull \\hbox.*", log)
