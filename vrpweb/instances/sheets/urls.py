from django.urls import path

from vrpweb.instances.sheets import views

app_name = "sheets"
urlpatterns = [
    path("<int:pk>/", views.preview, name="preview"),
    path("template.xlsx", views.template, name="template"),
]
