"""The modules of scripts/reproduce."""
