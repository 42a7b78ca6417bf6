"""The freeze detector for patients never seen: features, network, training and validation."""
