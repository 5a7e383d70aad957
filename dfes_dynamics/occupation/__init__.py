"""How allowed configurations fill the atoms (Sections 7 and 8)."""
