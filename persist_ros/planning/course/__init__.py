"""From a robot's route to its course: the curve that it drives, cut into cells with speed limits.

Start with `course.lay_course`.
"""
