from django.urls import path

from vrpweb.maps import views

app_name = "maps"
urlpatterns = [
    path("", views.map_list, name="list"),
    path("progress/", views.progress, name="progress"),
    path("graphs/", views.graphs, name="graphs"),
    path("search/", views.search, name="search"),
    path("streets/", views.streets, name="streets"),
    path("backdrop/", views.backdrop, name="backdrop"),
    path("<int:pk>/prepare/", views.prepare_again, name="prepare"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("corrections/<int:pk>/delete/", views.forget, name="forget"),
    path("measurements/<int:pk>/", views.measurement, name="measurement"),
]
