from django.urls import include, path

from vrpweb.imports import views

app_name = "orders"
urlpatterns = [
    path("", include("vrpweb.orders.urls")),
    path("import/records/of/<int:pk>/", views.keep, name="keep"),
    path("import/<slug:kind>/", views.upload, name="import"),
    path("import/<slug:kind>/<int:pk>/", views.preview, name="preview"),
]
