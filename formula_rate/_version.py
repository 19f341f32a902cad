__version__ = "0.1.0"
JSON_FORMAT = 1
