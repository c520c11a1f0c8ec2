"""Sample files and small helpers for the tests of formats."""

from pathlib import Path

import pytest

from persist_ros.formats.inspection import inspect_file
from persist_ros.formats.readers.content import Request
from persist_ros.model.errors import InputError

ROOT = Path(__file__).parents[2]
TUTORIAL = ROOT / "docs/tutorial"
VERSION_1 = Path(__file__).parent / "version_1"
CASES = Path(__file__).parent / "cases"  # files that are easily misread
SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())  # one route in every format
SAMPLE_LENGTH = 3400
ROBOT = {
    "name": "rover",
    "path": [[0, 0], [40, 0], [40, 30]],
    "footprint": {"radius": 5},
    "consumption": 1,
    "speed": {"min": 0.2, "max": 2},
}


def inspect(file, **options):
    return inspect_file(Request(file, **options))


def refusal(function, *arguments, **options):
    """The message of the InputError that the call must raise."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def warned(result, text):
    warnings = result["warnings"] if isinstance(result, dict) else result.warnings
    return any(text in warning for warning in warnings)


def collection(*geometries, properties=(), **members):
    """A GeoJSON FeatureCollection of (type, coordinates) pairs."""
    features = [
        {"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": places}}
        for (kind, places), own in zip(
            geometries, properties or [None] * len(geometries), strict=True
        )
    ]
    return {"type": "FeatureCollection", "features": features, **members}


def box(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]
