"""Collision checks of the whole arm. Start from `Scene`, and `CollisionChecker` or `Puma560.checker`."""

from typing import TYPE_CHECKING, Any

from puma560_collision.contact import Contact
from puma560_collision.scene import Obstacle, Scene
from puma560_collision.scene_file import load_scene

if TYPE_CHECKING:
    from puma560_collision.checker import CollisionChecker

__all__ = ["CollisionChecker", "Contact", "Obstacle", "Scene", "load_scene"]


def __getattr__(name: str) -> Any:
    # The checker loads Numba, which a client that only describes a scene need not wait for.
    if name == "CollisionChecker":
        from puma560_collision.checker import CollisionChecker

        return CollisionChecker
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
