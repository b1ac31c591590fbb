"""The one place that states the version. CMake and the wheel's metadata read it from here."""

__version__ = "0.2.0"
