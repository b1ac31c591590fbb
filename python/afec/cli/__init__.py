"""Argument parsing and printing for the programs in apps/. Nothing here is public."""
