from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from vrpweb.accounts.access import personal, public

app_name = "accounts"
urlpatterns = [
    path("login/", public(LoginView.as_view(template_name="accounts/login.html")), name="login"),
    path("logout/", personal(LogoutView.as_view(next_page="accounts:login")), name="logout"),
]
