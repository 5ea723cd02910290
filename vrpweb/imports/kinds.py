"""The imports, by the kind in their address."""

from vrpweb.imports.base import Import

_ALL: tuple[type[Import], ...] = ()
IMPORTS = {own.kind: own for own in _ALL}
