from django.urls import path

from vrpweb.days.whatif import views

# A report's page finds its charts and exports by relative addresses.
urlpatterns = [
    path("", views.index, name="whatifs"),
    path("new/", views.new, name="new_whatif"),
    path("<int:pk>/", views.detail, name="whatif"),
    path("<int:pk>/live/", views.live, name="whatif_live"),
    path("<int:pk>/charts/", views.charts, name="whatif_charts"),
    path("<int:pk>/figures/<slug:name>.<slug:extension>", views.figure, name="whatif_figure"),
    path("<int:pk>/export/<slug:extension>/", views.export, name="whatif_export"),
    path("<int:pk>/cancel/", views.cancel, name="cancel_whatif"),
    path("<int:pk>/resume/", views.resume, name="resume_whatif"),
    path("<int:pk>/save/", views.save, name="save_whatif"),
    path("<int:pk>/delete/", views.delete, name="delete_whatif"),
]
