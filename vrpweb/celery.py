import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "vrpweb.settings")

app = Celery("vrpweb")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
