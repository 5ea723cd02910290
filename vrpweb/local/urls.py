from django.urls import path

from vrpweb.local import views

urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("status/", views.status, name="status"),
    path("status/live/", views.status, {"template": "local/_status.html"}, name="status_live"),
]
