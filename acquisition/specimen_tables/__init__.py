"""Reading tables of fatigue specimens as people write them."""
