from django.urls import path

from vrpweb.reports.views import experiments, launching, pairs, previews, saved, sharing, solutions

app_name = "reports"

# A report's page finds its charts and exports by relative addresses.
urlpatterns = [
    path("experiments/", experiments.index, name="experiments"),
    path("experiments/new/", launching.new, name="new_experiment"),
    path("experiments/new/forecast/", launching.forecast, name="forecast"),
    path("experiments/demo/", launching.demo, name="demo"),
    path("experiments/papers/", launching.papers, name="papers"),
    path("experiments/solutions/", solutions.upload, name="upload"),
    path("experiments/<int:pk>/", experiments.detail, name="experiment"),
    path("experiments/<int:pk>/live/", experiments.live, name="experiment_live"),
    path("experiments/<int:pk>/cancel/", experiments.cancel, name="cancel"),
    path("experiments/<int:pk>/retry/", experiments.retry, name="retry"),
    path("experiments/<int:pk>/seeds/", experiments.add_seeds, name="add_seeds"),
    path("experiments/<int:pk>/archive/", experiments.download, name="archive"),
    path("experiments/<int:pk>/delete/", experiments.delete, name="delete_experiment"),
    path("reports/", saved.index, name="list"),
    path("reports/compare/", previews.compare, name="compare"),
    path("reports/compare/charts/", previews.charts, name="compare_charts"),
    path("reports/compare/figures/<slug:name>.<slug:extension>", previews.figure, name="compare_figure"),
    path("reports/compare/export/<slug:extension>/", previews.export, name="compare_export"),
    path("reports/compare/save/", previews.save, name="save"),
    path("reports/side-by-side/", pairs.pair, name="pair"),
    path("reports/<int:pk>/", saved.detail, name="report"),
    path("reports/<int:pk>/charts/", saved.charts, name="charts"),
    path("reports/<int:pk>/figures/<slug:name>.<slug:extension>", saved.figure, name="figure"),
    path("reports/<int:pk>/export/<slug:extension>/", saved.export, name="export"),
    path("reports/<int:pk>/edit/", saved.edit, name="edit"),
    path("reports/<int:pk>/refresh/", saved.refresh, name="refresh"),
    path("reports/<int:pk>/delete/", saved.delete, name="delete"),
    path("reports/<int:pk>/comments/", saved.comment, name="comment"),
    path("reports/comments/<int:pk>/delete/", saved.delete_comment, name="delete_comment"),
    path("reports/<int:pk>/share/", sharing.share, name="share"),
    path("reports/links/<int:pk>/revoke/", sharing.revoke, name="revoke"),
    path("shared/<slug:secret>/", sharing.shared, name="shared"),
    path("shared/<slug:secret>/charts/", sharing.charts, name="shared_charts"),
    path("shared/<slug:secret>/figures/<slug:name>.<slug:extension>", sharing.figure, name="shared_figure"),
    path("shared/<slug:secret>/export/<slug:extension>/", sharing.export, name="shared_export"),
]
