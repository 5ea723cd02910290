"""The records' pages. `vrpweb.imports.urls` puts them into the namespace `orders`, beside the imports."""

from django.urls import include, path

from vrpweb.orders import views
from vrpweb.orders.models import Customer, Depot, Order

urlpatterns = [
    path("customers/", views.places, {"model": Customer}, name="customers"),
    path("depots/", views.places, {"model": Depot}, name="depots"),
    path("orders/", views.orders, name="orders"),
    path("", include("vrpweb.orders.fleet.urls")),
]
for _noun, _model in (("customer", Customer), ("depot", Depot), ("order", Order)):
    urlpatterns += [
        path(f"{_noun}s/new/", views.edit, {"model": _model}, name=f"new_{_noun}"),
        path(f"{_noun}s/<int:pk>/", views.edit, {"model": _model}, name=_noun),
        path(f"{_noun}s/<int:pk>/delete/", views.delete, {"model": _model}, name=f"delete_{_noun}"),
    ]
