"""One builder per family of bundled models. Its ``build`` takes the data, and yields each model by name."""
