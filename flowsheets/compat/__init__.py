"""The building blocks of releases 0.1.0 and 0.2.0, as thin adapters over the plant sections.

They keep earlier programs running, through the import paths in `oxysep.moves`. New code should
use `oxysep.flowsheets.sections`. Each adapter adds a section, whose checks the flowsheet collects
by itself, so the methods that used to forward them only repeat what is known already.
"""
