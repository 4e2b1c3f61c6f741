"""Ranges, stiffness and damage against a log's cycle counter."""
