from django.urls import path

from vrpweb.accounts.views import account, entry, members, team

app_name = "accounts"
urlpatterns = [
    path("login/", entry.sign_in, name="login"),
    path("logout/", entry.sign_out, name="logout"),
    path("setup/<secret>/", entry.setup, name="setup"),
    path("join/<secret>/", entry.join, name="join"),
    path("reset/<uidb64>/<token>/", entry.reset, name="reset"),
    path("account/", account.profile, name="profile"),
    path("account/password/", account.password, name="password"),
    path("account/tokens/", account.tokens, name="tokens"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="revoke_token"),
    path("teams/new/", team.create, name="new_team"),
    path("teams/<int:pk>/switch/", team.switch, name="switch"),
    path("team/", team.overview, name="team"),
    path("team/rename/", team.change, name="rename_team"),
    path("team/delete/", team.delete, name="delete_team"),
    path("team/invitations/", team.invite, name="invite"),
    path("team/invitations/<int:pk>/withdraw/", team.withdraw, name="withdraw"),
    path("team/members/<int:pk>/role/", members.change_role, name="change_role"),
    path("team/members/<int:pk>/remove/", members.remove, name="remove_member"),
    path("team/members/<int:pk>/leave/", members.leave, name="leave"),
    path("team/members/<int:pk>/reset-link/", members.reset_link, name="reset_link"),
]
