"""Bodies without a length, sent to the real web server."""

import json
from contextlib import closing
from http.client import HTTPConnection

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.fixtures.people import token_of
from tests.fixtures.services import wait_for
from tests.system.processes import free_port, status_of
from vrpweb.instances.models import Instance

MEGABYTE = b" " * 2**20
DAY = {"vehicles": [{"id": 1, "start": [2.35, 48.85]}], "jobs": [{"id": 7, "location": [2.36, 48.86]}]}


def test_chunked_bodies_are_read_within_the_usual_limits(transactional_db, owner, start):
    port, token = free_port(), token_of(owner)
    start("web", "--bind", f"127.0.0.1:{port}", "--processes", 1, VRPWEB_MAX_MAP_MB=1)
    wait_for(lambda: status_of(f"http://127.0.0.1:{port}/login/"))

    def send(method, path, chunks, kind="application/json", encode=True):
        headers = {"Authorization": f"Bearer {token}", "Content-Type": kind, "Transfer-Encoding": "chunked"}
        with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
            connection.request(method, f"/api/{path}", iter(chunks), headers, encode_chunked=encode)
            reply = connection.getresponse()
            return reply.status, reply.read().decode()

    assert '"Chunky"' in send("PATCH", "team", [b'{"name": "Chu', b'nky"}'])[1]
    day = json.dumps(DAY).encode()
    assert send("POST", "vroom/?wait=0&name=posted", [day[:9], day[9:]])[0] == 202
    form = encode_multipart(
        BOUNDARY, {"name": "sent", "file": SimpleUploadedFile("d.json", day + MEGABYTE * 3)}
    )
    assert send("POST", "instances", [form[:99], form[99:]], MULTIPART_CONTENT)[0] == 201
    assert set(Instance.objects.filter(origin="upload").values_list("name", flat=True)) == {"posted", "sent"}

    assert send("PATCH", "team", [b'{"name": "Long"}', *[MEGABYTE] * 17])[0] == 400
    assert "malformed" in send("PATCH", "team", [b"zz\r\n{}\r\n"], encode=False)[1]
    assert "larger than any upload" in send("POST", "maps", [MEGABYTE] * 97)[1]
