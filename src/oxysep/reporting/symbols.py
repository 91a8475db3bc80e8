"""SVG symbols for process units. Each is centred on the origin and fits in 44 by 36 pixels."""

_DRUM = '<rect x="-10" y="-18" width="20" height="36" rx="9"/>'
_CIRCLE = '<circle r="17"/>'
_BOX = '<rect x="-21" y="-15" width="42" height="30"/>'
_ZIGZAG = '<path d="M-21,8 H-10 L-3,-7 L3,7 L10,-8 H21" fill="none"/>'
# A unit gets the first symbol that has a word in the name of its type. The flow is to the right.
_SYMBOLS = {
    ("Expander", "Turbine"): '<path d="M-17,-7 L17,-17 V17 L-17,7z"/>',
    ("Compressor", "Booster", "Vacuum", "Blower"): '<path d="M-17,-17 L17,-7 V7 L-17,17z"/>',
    ("Pump",): _CIRCLE + '<path d="M-10,-13 V13 L17,0z" fill="none"/>',
    ("Throttle",): '<path d="M-16,-10 V10 L16,-10 V10z"/>',
    ("Magnetic", "Differential"): _BOX,
    ("Mixer",): '<path d="M-18,-12 L0,0 L-18,12 M0,0 H18" fill="none"/><circle r="5"/>',
    ("Separator",): '<path d="M18,-12 L0,0 L18,12 M0,0 H-18" fill="none"/><circle r="5"/>',
    ("PSA", "Dryer", "Purifier", "Loop"): "".join(
        f'<g transform="translate({x})">{_DRUM}<path d="M-10,-9 H10 L-10,9 H10 z" fill="none"/></g>'
        for x in (-12, 12)
    ),
    ("Column",): _DRUM + '<path d="M-10,-9 H4 M-4,-3 H10 M-10,3 H4 M-4,9 H10"/>',
    ("Tank", "Flash", "Filler", "Trap", "PartialCondenser"): _DRUM,
    ("Permeator", "Membrane", "Conductor", "Stack"): _BOX
    + '<path d="M-21,15 L21,-15" stroke-dasharray="3 2"/>',
    ("MultiStream", "Recuperator"): _BOX + _ZIGZAG,
    ("Heat", "Chiller", "Reboiler"): _CIRCLE + _ZIGZAG,
}


def symbol(unit_type: str) -> str:
    """Return the SVG symbol for a type of unit, or a plain box if the type has none."""
    fitting = (shape for words, shape in _SYMBOLS.items() if any(w in unit_type for w in words))
    return next(fitting, _BOX)
