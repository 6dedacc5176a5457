"""Builds an emulated Raspberry Pi 3, installs ckcbox on it, and checks the box from outside."""
