"""The Verilog modulator, and the scripts that build it."""
