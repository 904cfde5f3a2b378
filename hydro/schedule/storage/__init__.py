"""A schedule as a folder of files, and back. Tables are held by name, whether or not this version knows them."""
