from django.conf import settings


def server_url() -> str:
    """For links printed by commands: VRPWEB_URL, else where `up` last listened."""
    last = settings.HOME.lock("up")
    return settings.PUBLIC_URL or (last.exists() and last.read_text()) or "http://127.0.0.1:8000"
