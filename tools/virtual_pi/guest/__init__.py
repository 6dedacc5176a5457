"""Programs that run inside the emulated Pi, as root, on its clock."""
