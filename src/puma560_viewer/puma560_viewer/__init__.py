"""The browser view. Its interface is its node's topics and parameters; nothing here is for import."""

__all__: list[str] = []
