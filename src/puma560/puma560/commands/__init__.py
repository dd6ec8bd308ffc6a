"""One module a command. Each has `add_parsers(subparsers)`, and imports what is slow only when it runs."""
