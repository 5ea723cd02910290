from django.urls import path

from vrpweb.days.results import views

urlpatterns = [path("", views.page, name="results"), path("excel/", views.excel, name="results_excel")]
