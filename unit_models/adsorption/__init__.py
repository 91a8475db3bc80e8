"""These units model pressure and vacuum swing adsorption cycles (PSA and VSA), and the beds that
dry or purify a feed.
"""
