"""Reads cases, and describes the flowsheets and inputs that there are."""
