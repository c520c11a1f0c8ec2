"""From a task to a plan, and from speeds to the figures that they achieve."""
