"""The `persist-ros` command: one module for each subcommand."""
