from django.urls import path

from vrpweb.orders.fleet import views
from vrpweb.orders.models import Driver, Vehicle

urlpatterns = [
    path("vehicles/", views.vehicles, name="vehicles"),
    path("vehicles/new/", views.vehicle, name="new_vehicle"),
    path("vehicles/<int:pk>/", views.vehicle, name="vehicle"),
    path("vehicles/<int:pk>/delete/", views.delete, {"model": Vehicle}, name="delete_vehicle"),
    path("vehicles/fleet/choose/", views.choose_fleet, name="choose_fleet"),
    path("vehicles/fleet/delete/", views.delete_fleet, name="delete_fleet"),
    path("drivers/", views.drivers, name="drivers"),
    path("drivers/new/", views.driver, name="new_driver"),
    path("drivers/<int:pk>/", views.driver, name="driver"),
    path("drivers/<int:pk>/delete/", views.delete, {"model": Driver}, name="delete_driver"),
]
