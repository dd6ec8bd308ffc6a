from setuptools import find_packages, setup

PACKAGE = "fishcut_task"
NODES = ("cutter", "fish_simulator", "reporter")

setup(
    name=PACKAGE,
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={PACKAGE: ["py.typed", "recipes/*.yaml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/launch", ["launch/fishcut.launch.py"]),
        (f"share/{PACKAGE}/rviz", ["rviz/fishcut.rviz"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={"console_scripts": [f"{node}_node = {PACKAGE}.nodes.{node}:main" for node in NODES]},
)
