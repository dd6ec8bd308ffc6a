"""The planner's arithmetic, compiled by Numba when it is installed. Nothing here checks its input.

Data crosses into compiled code as float arrays, whose columns `layout` names.
"""
