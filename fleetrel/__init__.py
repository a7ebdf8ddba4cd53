"""Safe and economic fatigue lives for an aircraft fleet.

The public Python interface is the names here and those of `fleetrel.analysis`.
"""

from typing import TYPE_CHECKING, Any

from fleetrel.errors import FleetrelError, InputError

if TYPE_CHECKING:
    from fleetrel.api import AircraftLimit, Database, Imported, SafeLife

__all__ = ["AircraftLimit", "Database", "FleetrelError", "Imported", "InputError", "SafeLife"]


def __getattr__(name: str) -> Any:
    # On first use, because every command imports this package.
    if name not in __all__:
        raise AttributeError(f"module 'fleetrel' has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("fleetrel.api"), name)
