from django.urls import include, path

from vrpweb.instances import roads, uploads, views

app_name = "instances"
urlpatterns = [
    path("", views.instance_list, name="list"),
    path("uploads/", views.upload_list, name="uploads"),
    path("upload/", uploads.upload, name="upload"),
    path("sheets/", include("vrpweb.instances.sheets.urls")),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/rules/", views.change_rules, name="rules"),
    path("<int:pk>/roads/", roads.copy_onto_roads, name="roads"),
    path("<int:pk>/rename/", views.rename, name="rename"),
    path("<int:pk>/file/", views.original_file, name="file"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
