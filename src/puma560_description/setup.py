from glob import glob

from setuptools import find_packages, setup

PACKAGE = "puma560_description"

setup(
    name=PACKAGE,
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    # The data lies inside the Python package so that it is found without ROS, and in share/ for ROS's tools.
    package_data={PACKAGE: ["py.typed", "*.yaml", "models/*.yaml", "urdf/*.xacro"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml", f"{PACKAGE}/physical.yaml"]),
        (f"share/{PACKAGE}/models", glob(f"{PACKAGE}/models/*.yaml")),
        (f"share/{PACKAGE}/urdf", glob(f"{PACKAGE}/urdf/*.xacro")),
        (f"share/{PACKAGE}/rviz", glob("rviz/*.rviz")),
    ],
    extras_require={"test": ["pytest"]},
)
