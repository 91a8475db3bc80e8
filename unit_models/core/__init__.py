"""This package holds the base class, the Initializer and the Scaler that the units share."""
