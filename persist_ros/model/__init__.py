"""What a task and a plan are: frozen dataclasses over arrays, in SI units."""
