"""The imports, by the kind in their address."""

from vrpweb.imports.base import Import
from vrpweb.imports.fleet import DriverImport, VehicleImport
from vrpweb.imports.keeping import UploadImport
from vrpweb.imports.orders import OrderImport
from vrpweb.imports.places import CustomerImport, DepotImport

_ALL: list[type[Import]] = [
    CustomerImport,
    DepotImport,
    DriverImport,
    OrderImport,
    UploadImport,
    VehicleImport,
]
IMPORTS = {own.kind: own for own in _ALL}
