"""File writers, oracles and the browser driver, for the tests and the benchmarks."""
