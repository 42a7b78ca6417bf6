"""Episodes, filters and resamplers, which know no device and no model."""
