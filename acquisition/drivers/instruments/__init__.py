"""Instruments on a serial port, or on Modbus TCP."""
