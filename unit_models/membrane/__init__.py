"""These units model membrane modules with polymer or facilitated-transport membranes."""
