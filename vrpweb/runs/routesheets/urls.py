from django.urls import path

from vrpweb.runs.routesheets import views

app_name = "routesheets"
urlpatterns = [
    path("instances/<int:pk>/points.json", views.points, name="points"),
    path("instances/<int:pk>/fleet/", views.fleet, name="fleet"),
    path("instances/<int:pk>/plan/", views.start, name="start"),
    path("runs/<int:pk>/routes.json", views.routes, name="routes"),
    path("runs/<int:pk>/stops/", views.stops, name="stops"),
    path("runs/<int:pk>/print/", views.printout, name="print"),
    *(
        path(f"runs/<int:pk>/routes.{extension}", views.download, {"extension": extension}, name=extension)
        for extension in ("xlsx", "csv", "geojson")
    ),
]
