import pytest


@pytest.fixture
def ros(tmp_path):
    """A private ROS graph."""
    from test.nodes.harness import Graph  # skips the test where ROS is absent

    with Graph(tmp_path) as graph:
        yield graph
