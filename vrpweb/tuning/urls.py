from django.urls import path

from vrpweb.tuning import service, views

app_name = "tuning"

urlpatterns = [
    path("", views.index, name="list"),
    path("new/", views.new, name="new"),
    path("new/forecast/", views.forecast, name="forecast"),
    path("<int:pk>/", views.detail, name="study"),
    path("<int:pk>/live/", views.live, name="live"),
    path("<int:pk>/trials.csv", views.trials_csv, name="csv"),
    path("<int:pk>/cancel/", views.steer, {"action": service.cancel}, name="cancel"),
    path("<int:pk>/resume/", views.steer, {"action": service.resume}, name="resume"),
    path("<int:pk>/finish/", views.steer, {"action": service.finish}, name="finish"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
