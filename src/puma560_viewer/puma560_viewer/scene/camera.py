"""Fits what matters into each page's view, until its user moves the camera."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import viser

from puma560_common.trajectory import FloatArray

FIELD_OF_VIEW = math.radians(35)  # from the top to the bottom
TOWARDS_CAMERA = np.array([1.98, 1.4, 1.0])

_FILL = 0.85  # of the view's width or height
_TALLEST = 0.75  # of its width, since a phone's panel covers the rest
_NEAREST = 0.3  # m


class Cameras:
    def __init__(self, server: viser.ViserServer) -> None:
        self._server = server
        self._pages: dict[int, _Camera] = {}

    def draw(self, subject: str, outline: Callable[[], FloatArray]) -> None:
        """`outline` gives the points of the `subject`, and is asked once for each page."""
        clients, start = self._server.get_clients(), np.array(self._server.initial_camera.position)
        self._pages = {number: self._pages.get(number) or _Camera(start) for number in clients}
        for number, page in self._pages.items():
            page.aim(clients[number].camera, subject, outline)


class _Camera:
    """A page reports its camera late, so at any position that we once gave it, its user has not moved it."""

    def __init__(self, start: FloatArray) -> None:
        self._given = [start]
        self._subject, self._aspect = "", 0.0
        self._points = self._centre = np.zeros(0)

    def aim(self, camera: viser.CameraHandle, subject: str, outline: Callable[[], FloatArray]) -> None:
        is_at = np.linalg.norm(self._given - camera.position, axis=1) < 0.001
        if not (is_at.any() and camera.image_width and camera.image_height):
            return
        if subject != self._subject:
            self._subject, self._points, self._aspect = subject, outline(), 0.0
        if (aspect := camera.aspect) != self._aspect:
            position, self._centre = _fit(self._points, aspect)
            self._aspect = aspect
            self._given.append(position)
        elif is_at[-1]:
            return
        camera.position, camera.look_at = self._given[-1], self._centre


def _fit(points: FloatArray, aspect: float) -> tuple[FloatArray, FloatArray]:
    """The nearest position from which a view of that `aspect` shows all `points` (N, 3), and what to look at."""
    back = TOWARDS_CAMERA / np.linalg.norm(TOWARDS_CAMERA)
    right = np.cross([0.0, 0.0, 1.0], back) / math.hypot(*back[:2])
    axes = np.array([right, np.cross(back, right), back])
    seen = points @ axes.T
    centre = (seen.min(axis=0) + seen.max(axis=0)) / 2
    slopes = _FILL * math.tan(FIELD_OF_VIEW / 2) * np.array([aspect, min(_TALLEST * aspect, 1.0)])
    distance = (np.abs(seen - centre)[:, :2] / slopes + (seen - centre)[:, 2:]).max()
    return centre @ axes + max(distance, _NEAREST) * back, centre @ axes
