"""On and off, as variables and rows. `hydro.commitment` searches them."""
