import os

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "vrpweb.settings")
# SIGTERM stops a worker at once, since a run may last hours. Celery reads this on import.
os.environ.setdefault("REMAP_SIGTERM", "SIGQUIT")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")  # they import every view

from celery import Celery

app = Celery("vrpweb")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
