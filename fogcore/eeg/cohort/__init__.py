"""A cohort to train on: who is in it, their labels, descriptors and band power."""
