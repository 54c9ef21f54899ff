"""The version, apart from the package's front door, which imports those who need it."""

__version__ = "0.1.0"
