"""These units make up a cryogenic cold box. Most use the `CryogenicAir` property package."""
