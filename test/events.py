"""An event-by-event simulation of one point under ideal robots, to check the closed forms."""

import numpy as np

from test.dense import intervals


def history(task, plans, point, duration, phases=None, start=0.0):
    """The times at which the point's rate changes, and the field at each."""
    events = [(duration, 0.0)]
    for r, (robot, plan) in enumerate(zip(task.robots, plans, strict=True)):
        rate = np.broadcast_to(robot.consumption, len(task.points))[point]
        offset = phases[r] * plan.period if phases is not None else 0.0
        for span in intervals(plan.path, robot.footprint, task.points[point]):
            arrival, departure = np.interp(span, plan.edges, plan.times) - offset
            for lap in np.arange(duration // plan.period + 2) * plan.period:
                events += [(max(lap + arrival, 0), -rate), (max(lap + departure, 0), rate)]
    times, levels, net = [0.0], [start], task.production[point]
    for time, change in sorted(event for event in events if event[0] <= duration):
        levels.append(max(levels[-1] + net * (time - times[-1]), 0.0))
        times.append(time)
        net += change
    return np.array(times), np.array(levels)


def simulated_peak(task, plans, duration, phases=None, points=None):
    points = range(len(task.points)) if points is None else points
    return max(history(task, plans, point, duration, phases)[1].max() for point in points)
