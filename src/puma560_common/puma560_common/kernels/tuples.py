"""The forms in which kernels take and return geometry. Importing this loads no Numba."""

Vector = tuple[float, float, float]
Joints = tuple[float, float, float, float, float, float]
Frame = tuple[Vector, Vector, Vector, Vector]  # the x, y and z axes, then the origin
