"""The text and JSON formats of public benchmarks."""
