"""How many repair crews a bank of like units needs, by the method of Melani et al. (2019)."""
