import pytest

from tests.fixtures.people import api_client_of


@pytest.fixture
def api(owner, scripted_algorithms):
    """Call it with a method, a path under /api and a JSON body, or with `files=` for a form."""
    client = api_client_of(owner)

    def call(method, path, body=None, *, files=None):
        if files:
            return client.post(f"/api{path}", files)
        if body is None:
            return client.generic(method, f"/api{path}")
        return getattr(client, method.lower())(f"/api{path}", body, content_type="application/json")

    return call
