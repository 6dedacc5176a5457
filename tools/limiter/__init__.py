"""The valve's on-time limiter: its netlist, its check in ngspice and its schematic."""
