"""Holds a kernel's state and applies its transitions."""
