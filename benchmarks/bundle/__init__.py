"""One script per family of bundled models."""
