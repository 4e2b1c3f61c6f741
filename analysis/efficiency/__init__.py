"""Efficiency and loss at steady points, their uncertainty, and maps over torque and speed."""
