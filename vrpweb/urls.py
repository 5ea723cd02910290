from django.urls import include, path

urlpatterns = [
    path("", include("vrpweb.accounts.urls")),
    path("", include("vrpweb.local.urls")),
    path("", include("vrpweb.imports.urls")),
    path("instances/", include("vrpweb.instances.urls")),
    path("maps/", include("vrpweb.maps.urls")),
    path("library/", include("vrpweb.instances.library.urls")),
    path("", include("vrpweb.runs.urls")),
    path("", include("vrpweb.plans.urls")),
    path("", include("vrpweb.days.urls")),
    path("", include("vrpweb.reports.urls")),
    path("tuning/", include("vrpweb.tuning.urls")),
    path("", include("vrpweb.api.urls")),
]

handler400 = "vrpweb.errors.bad_request"
handler403 = "vrpweb.errors.forbidden"
handler404 = "vrpweb.errors.not_found"
handler500 = "vrpweb.errors.server_error"
