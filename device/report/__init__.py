"""PDF reports. Importing a module here loads matplotlib."""
