"""How often each kind of interval that fogcore prints holds the truth, in simulation."""
