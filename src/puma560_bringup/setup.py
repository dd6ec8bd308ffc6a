from setuptools import find_packages, setup

PACKAGE = "puma560_bringup"

setup(
    name=PACKAGE,
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={PACKAGE: ["py.typed", "config/*.yaml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/config", [f"{PACKAGE}/config/ros2_controllers.yaml"]),
        (f"share/{PACKAGE}/launch", ["launch/arm.launch.py"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": [f"state_publisher_node = {PACKAGE}.state_publisher:main"]},
)
