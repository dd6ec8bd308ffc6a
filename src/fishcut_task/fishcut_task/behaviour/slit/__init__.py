"""A slit along the bone, with a knife that points down."""
