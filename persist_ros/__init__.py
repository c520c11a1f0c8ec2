"""Speed planning and control for persistent sweeping and monitoring."""
