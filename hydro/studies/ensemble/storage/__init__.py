"""An ensemble's folder: what is written there, whether it is still current, and how it is read back."""
