"""Simulated bases and sensors have the faults that their `plant` names."""

import math

import numpy as np
import pytest

from persist_ros import InputError
from persist_ros.model.motion import Pose
from persist_ros.model.settings.plant import Plant
from persist_ros.sim import closed_loop
from persist_ros.sim.localisation import Localiser
from persist_ros.sim.vehicles import Vehicle
from test.cli.command import SCENARIO, run, write

ORIGIN = Pose(0.0, 0.0, 0.0)


@pytest.mark.parametrize(
    ("plant", "drive", "yaw_rate", "expected"),
    [
        (Plant(lag=0.2, delay=0.33, gain=1.1), 1.0, 0.0, (1.1 * (4 - 0.53), 0, 0)),
        (Plant(dead_band=0.12, wind=(0.0, 0.5)), 0.1, 0.0, (0, 2, 0)),
        (Plant("car", turning_radius=2.0), 0.0, 1.0, (0, 0, 0)),
        (Plant("car", turning_radius=2.0), math.pi / 4, 9.0, (2, 2, math.pi / 2)),
        (Plant("multicopter", lag=0.2), 1j, 0.5, (0, 3.8, 1.9)),
    ],
)
def test_a_base_after_four_seconds(plant, drive, yaw_rate, expected):
    vehicle = Vehicle(ORIGIN, plant)
    for _ in range(80):
        vehicle.step(drive, yaw_rate, 0.05)
    assert vehicle.pose == pytest.approx(expected, abs=1e-6)


def test_hold_ups_come_about_once_a_lap():
    vehicle, places = Vehicle(ORIGIN, Plant(hold_up=2.0), lap_length=10.0), []
    for _ in range(2000):
        vehicle.step(1.0, 0.0, 0.05)
        places.append(vehicle.pose.x)
    places, counts = np.unique(places, return_counts=True)
    assert counts[counts > 1][:-1] == pytest.approx(41, abs=1)
    assert 10 < np.diff(places[counts > 1]).min() < np.diff(places[counts > 1]).max() < 11.1


def fixes(plant, index=0):
    sensor = Localiser(plant, index)
    readings = ((step / 20, sensor.read(ORIGIN, step / 20)) for step in range(4000))
    return np.array([(time, fix.stamp, *fix.pose) for time, fix in readings if fix])


def test_a_sensor_is_slow_late_noisy_biased_and_seeded():
    plant = Plant(pose_rate=5, latency=0.2, noise=0.5, heading_bias=0.1, heading_noise=0.02)
    times, stamps, x, _, yaw = fixes(plant).T
    assert np.diff(times) == pytest.approx(0.2) and times - stamps == pytest.approx(0.2)
    assert (x.std(), yaw.mean(), yaw.std()) == pytest.approx((0.5, 0.1, 0.02), rel=0.1)
    assert (fixes(plant)[:, 2] == x).all() and (fixes(plant, index=1)[:, 2] != x).all()
    times, stamps, *_ = fixes(Plant(latency=0.2, stamped=False)).T
    assert (times == stamps).all()


def test_jumps_last_their_seconds():
    lengths = np.hypot(*fixes(Plant(jump=0.5, jump_every=20))[:, 2:4].T)
    assert (lengths > 0).mean() == pytest.approx(3 / 20, abs=0.02)
    assert 0.2 <= lengths[lengths > 0].min() < lengths.max() <= 0.5


def test_a_plant_survives_being_a_parameter():
    plant = Plant("car", lag=0.0, wind=(1.0, -2.0), stamped=False, seed=3)
    assert Plant.from_text(plant.to_text(), "here") == plant


@pytest.mark.parametrize(
    "text", ["", "[1]", '{"lagg": 1}', '{"lag": -1}', '{"wind": 1}', '{"gain": "much"}']
)
def test_a_bad_plant_is_refused(text):
    with pytest.raises(InputError):
        Plant.from_text(text, "here")


def test_simulate_says_when_the_plan_is_missed_and_why(capsys, tmp_path):
    assert not run(capsys, "simulate", write(tmp_path), "--json").json["missed"]
    result = run(capsys, "simulate", write(tmp_path, SCENARIO + "    plant: {hold_up: 15}\n"))
    assert "The plan was missed: the peak is" in result.err
    assert "the robot was held for" in result.out


def test_simulate_shows_progress_and_refuses_a_run_without_end(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(closed_loop, "_PROGRESS", 0.0)
    brief = run(capsys, "simulate", write(tmp_path), "--duration", 9).err
    assert "of 9 s" in brief and "missed" not in brief
    refused = run(capsys, "simulate", write(tmp_path), "--duration", 1e12)
    assert refused.status == 2 and "Give at most 5,000,000 s" in refused.err


def test_robots_on_one_route_start_apart_and_their_collisions_are_counted(capsys, tmp_path):
    text = SCENARIO.replace("  - name: rover", "  - &r\n    name: rover")
    text += "  - {<<: *r, name: slow, speed: {min: 0.2, max: 0.4}}\n"
    start = run(capsys, "simulate", write(tmp_path, text), "--duration", 0.1, "--json").json
    assert not start["collisions"] and start["least_gap"] > 0
    later = run(capsys, "simulate", write(tmp_path, text), "--duration", 120, "--json").json
    assert later["collisions"] > 0 > later["least_gap"]
