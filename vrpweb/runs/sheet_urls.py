from django.urls import path

from vrpweb.routesheets.serving import FORMATS
from vrpweb.runs.views import sheets as views

app_name = "routesheets"
urlpatterns = [
    path("of-instance/<int:pk>/points.json", views.points, name="points"),
    path("of-instance/<int:pk>/fleet/", views.fleet, name="fleet"),
    path("of-instance/<int:pk>/plan/", views.start, name="start"),
    path("<int:pk>/routes.json", views.routes, name="routes"),
    path("<int:pk>/stops/", views.stops, name="stops"),
    path("<int:pk>/print/", views.printout, name="print"),
    *(
        path(f"<int:pk>/routes.{kind.extension}", views.download, {"format": name}, name=name)
        for name, kind in FORMATS.items()
    ),
]
