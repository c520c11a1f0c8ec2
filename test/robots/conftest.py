from test.nodes.conftest import ros  # noqa: F401
