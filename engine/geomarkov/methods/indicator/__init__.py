"""Sequential indicator cokriging, quenched from coarse to fine (Carle 1997)."""
