"""imc FAMOS and imc STUDIO, format 2.

Written by hand because imctermite 2.1.18 loads the whole file: on one of 256 MB it takes 12.5 s and
3.4 GB to list the channels, and we take 0.3 s and 80 MB to read them.
"""
