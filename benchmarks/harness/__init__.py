"""The benchmarks that benchmarks/run starts."""
