"""A model of freezing and its onset for any patient, which reads no later sample."""
