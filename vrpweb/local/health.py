"""Do the database and the broker answer?"""

from django.db import Error, connection
from kombu.exceptions import OperationalError
from redis import RedisError

from vrpweb.celery import app


def check() -> dict[str, bool]:
    return {"database": _database_answers(), "broker": _broker_answers()}


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


def _broker_answers() -> bool:
    try:
        with app.connection_for_write(transport_options={"socket_timeout": 2}) as broker:
            broker.ensure_connection(max_retries=0)
    except (OperationalError, RedisError, OSError):
        return False
    return True
