from setuptools import find_packages, setup

PACKAGE = "puma560_moveit_config"

setup(
    name=PACKAGE,
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={PACKAGE: ["py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        (f"share/{PACKAGE}/launch", ["launch/moveit.launch.py"]),
        (f"share/{PACKAGE}/rviz", ["rviz/moveit.rviz"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            f"wait_for_arm = {PACKAGE}.wait_for_arm:main",
            f"write_config = {PACKAGE}.write_config:main",
        ]
    },
)
