import json

import pytest
import yaml

from persist_ros.cli.main import main
from persist_ros.formats.scenario.loader import load_task
from test.formats.files import ROBOT


@pytest.fixture
def write(tmp_path):
    """Write text, bytes or (as JSON) any other value into the test's folder."""

    def write(name, content):
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        file = tmp_path / name
        file.write_bytes(text.encode() if isinstance(text, str) else text)
        return file

    return write


@pytest.fixture
def load(write):
    """Load a small scenario with another field, other robot keys or other top-level keys."""

    def load(field=None, robot=None, **top):
        field = {"production": 0.01} | (field or {"points": [[1, 1]]})
        document = {"field": field, "robots": [ROBOT | (robot or {})], **top}
        return load_task(write("scenario.yaml", yaml.safe_dump(document)))

    return load


@pytest.fixture
def cli(capsys):
    """Run a command with --json: its status, its result and its standard error."""

    def cli(*arguments):
        status = main([*map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        return status, json.loads(out), err

    return cli
