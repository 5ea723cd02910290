from django.urls import include, path, register_converter

from vrpweb.days import views
from vrpweb.days.dates import DateConverter

register_converter(DateConverter, "date")

app_name = "days"
urlpatterns = [
    path("days/", views.today, name="today"),
    path("days/<date:date>/", views.day, name="day"),
    path("days/<date:date>/plan/", views.plan, name="plan"),
    path("days/<date:date>/progress/", views.progress, name="progress"),
    path("days/<date:date>/stop/", views.stop_planning, name="stop"),
    path("days/<date:date>/free/", views.take_free_plan, name="take_free_plan"),
    path("days/<date:date>/close/", views.close, name="close"),
    path("days/<date:date>/reopen/", views.reopen, name="reopen"),
    path("results/", include("vrpweb.days.results.urls")),
    path("traffic/", include("vrpweb.days.traffic.urls")),
    path("what-if/", include("vrpweb.days.whatif.urls")),
]
