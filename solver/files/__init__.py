"""The files of `python -m solver`: problems, objectives and options in, flows and statistics out."""
