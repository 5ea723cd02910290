"""The kernels for one depot and one vehicle type, and what only they need."""
