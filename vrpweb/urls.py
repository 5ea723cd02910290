from pathlib import Path

from django.urls import include, path

urlpatterns = [
    path("", include("vrpweb.accounts.urls")),
    path("", include("vrpweb.local.urls")),
    *(
        path(prefix, include(f"vrpweb.{app}.urls"))
        for prefix, app in (
            ("instances/", "instances"),
            ("library/", "instances.library"),
            ("", "runs"),
            ("", "reports"),
            ("", "api"),
        )
        if (Path(__file__).parent / app.replace(".", "/") / "urls.py").exists()
    ),
]

handler400 = "vrpweb.errors.bad_request"
handler403 = "vrpweb.errors.forbidden"
handler404 = "vrpweb.errors.not_found"
handler500 = "vrpweb.errors.server_error"
