from django.conf import settings


def server_url() -> str:
    """The address in links that commands print: VRPWEB_URL, else where `up` last listened."""
    last = settings.HOME.lock("up")
    return settings.PUBLIC_URL or (last.exists() and last.read_text()) or "http://127.0.0.1:8000"
