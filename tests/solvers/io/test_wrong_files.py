import gzip
import io
import zipfile

import pytest

from solvers.io import is_benchmark_format, read_problem, read_routes
from solvers.model.errors import InputError
from solvers.model.problem import Problem
from solvers.planning.plan_files import read_plan
from tests.solvers.io.spreadsheets.support import ROWS, as_csv, faults_of, problem_of

PROBLEM = Problem.create(name="two", matrix=[[0, 1], [1, 0]])
PDF = b"%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\nendobj\n"


def zipped(*names):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "x,y\n1,2\n")
    return file.getvalue()


FILES = {
    "plain PDF": (PDF, "is a PDF"),
    "binary PDF": (PDF + bytes(range(256)), "is a PDF"),
    "PDF of zeros": (PDF + bytes(4000), "is a PDF"),
    "PDF after a preamble": (b"Content-Length: 9\r\n\r\n" + PDF, "is a PDF"),
    "PDF that quotes a solution": (PDF + b"Route #1: 1\n", "is a PDF"),
    "PNG": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is a picture"),
    "JPEG": (b"\xff\xd8\xff\xe0\0\x10JFIF\0", "is a picture"),
    "docx": (zipped("[Content_Types].xml", "word/document.xml"), "is a Word"),
    "doc": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(999) + "WordDocument".encode("utf-16"), "is a Word"),
    "Numbers": (zipped("Index/Document.iwa"), "is a Numbers"),
    "zip": (zipped("stops.csv"), "is a zip archive"),
    "gzip": (gzip.compress(as_csv(ROWS), mtime=0), "is an archive"),
}


@pytest.mark.parametrize(("data", "kind"), FILES.values(), ids=FILES)
def test_every_reader_names_a_wrong_file(data, kind):
    assert not is_benchmark_format(data)
    assert kind in faults_of(data)[0]
    with pytest.raises(InputError, match=kind):
        read_problem(data, "file")
    for read in (read_routes, read_plan):
        with pytest.raises(InputError, match=kind):
            read(data, "file", PROBLEM)


def test_a_list_may_start_like_a_signature_and_speak_of_pdfs():
    assert problem_of("ID3,name,x,y\n0,Depot,0,0\n1,Wants %PDF-1.4,1,1\n").customers == 1
