from django.urls import path

from vrpweb.days.traffic import views

urlpatterns = [
    path("", views.periods, name="traffic"),
    path("learn/", views.learn, name="learn"),
    path("learn/reading/", views.reading, name="learn_reading"),
]
