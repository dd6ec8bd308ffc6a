"""The `puma560` command. Its flags and exit statuses are public; these modules are not."""

__version__ = "0.1.0"
