"""Point clouds of readings and of learned rates."""

from __future__ import annotations

import array
from collections.abc import Mapping, Sequence

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.learning import Estimate

RATES_TOPIC = "/field/rates"
_CODES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"), start=PointField.INT8))
_RATES = {"intensity": "rate", "error": "error", "production": "cautious", "seen": "seen"}


def cloud_message(
    header: Header, places: Floats, channels: Mapping[str, Floats], exact: bool = False
) -> PointCloud2:
    """A flat cloud. RViz draws only 32-bit numbers, which are too coarse for UTM unless `exact`."""
    columns = {"x": places[:, 0], "y": places[:, 1], "z": np.zeros(len(places)), **channels}
    kind = PointField.FLOAT64 if exact else PointField.FLOAT32
    rows = np.column_stack(list(columns.values())).astype("<" + _CODES[kind])
    fields = [
        PointField(name=name, offset=rows.itemsize * index, datatype=kind, count=1)
        for index, name in enumerate(columns)
    ]
    return PointCloud2(
        header=header,
        height=1,
        width=len(rows),
        fields=fields,
        point_step=rows.itemsize * len(columns),
        row_step=rows.nbytes,
        data=array.array("B", rows.tobytes()),
        is_dense=True,
    )


def read_channel(cloud: PointCloud2, names: Sequence[str]) -> Floats:
    """The first of the channels `names` that `cloud` has. Raises InputError if it is malformed."""
    fields = {field.name: field for field in cloud.fields}
    field = next((fields[name] for name in names if name in fields), None)
    if field is None or field.datatype not in _CODES:
        raise InputError("fields", f"hold no {' or '.join(names)}", "Add that field, as a number.")
    kind = np.dtype("<>"[bool(cloud.is_bigendian)] + _CODES[field.datatype])
    row = cloud.width * cloud.point_step
    steps = (max(cloud.row_step, row), cloud.point_step)
    if not cloud.height * cloud.width:
        return np.zeros(0)
    size = (cloud.height - 1) * steps[0] + row
    if field.offset + kind.itemsize > cloud.point_step or len(cloud.data) < size:
        raise InputError("data", "is too short for its points", "Check width and point_step.")
    values = np.ndarray((cloud.height, cloud.width), kind, cloud.data, field.offset, steps)
    with np.errstate(invalid="ignore"):
        return values.astype(float).ravel()


def read_places(cloud: PointCloud2) -> Floats:
    """(k, 2) a cloud's x and y."""
    return np.column_stack([read_channel(cloud, [name]) for name in "xy"])


def rates_message(header: Header, points: Floats, estimate: Estimate) -> PointCloud2:
    """The estimate at every point of the scenario, in their order."""
    channels = {channel: getattr(estimate, name) for channel, name in _RATES.items()}
    return cloud_message(header, points, channels)


def read_rates(cloud: PointCloud2, points: Floats) -> Estimate:
    """The estimate in `cloud`. Raises InputError unless it is sound, and is for `points`."""
    if not np.array_equal(read_places(cloud), points.astype(np.float32)):
        remedy = "Restart the learner with the planner's scenario."
        raise InputError(RATES_TOPIC, "is for other points than the scenario's", remedy)
    rate, error, cautious, seen = (read_channel(cloud, [channel]) for channel in _RATES)
    if not all(((values >= 0) & (values < np.inf)).all() for values in (rate, error, cautious)):
        raise InputError(RATES_TOPIC, "holds a negative or missing rate", "Check its publisher.")
    return Estimate(rate, error, cautious, seen > 0)
