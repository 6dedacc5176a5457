"""The box as a service: from power-on to export."""
