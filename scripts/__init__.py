"""The command line, the example studies and the benchmarks."""
