"""Devices' own files. Each maker's module lists a file's blocks, and ``load`` reads the chosen ones."""
