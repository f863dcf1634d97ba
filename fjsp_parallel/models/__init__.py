"""The exact methods: CP-SAT, the paper's MIP, and enumeration."""
