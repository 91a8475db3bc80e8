"""Turns results, given as plain data, into text, tables, figures and files."""
