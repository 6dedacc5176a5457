"""The product: exam, service, screens, store, file formats and command line."""

__version__ = "0.1.0"
