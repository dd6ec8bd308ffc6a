from setuptools import find_packages, setup

PACKAGE = "puma560_hw_interface"

setup(
    name=PACKAGE,
    version="0.1.0",
    packages=find_packages(exclude=["test"]),
    package_data={PACKAGE: ["py.typed", "backends/linuxcnc/*.hal", "backends/linuxcnc/*.yaml"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
    ],
    extras_require={"test": ["pytest"]},
    entry_points={
        "console_scripts": [
            f"controller_node = {PACKAGE}.node:main",
            f"hardware_monitor_node = {PACKAGE}.ros.stock_monitor:main",
        ]
    },
)
