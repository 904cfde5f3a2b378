"""What is not linear in the flows: true MW, levels and other curves, as terms with their derivatives."""
