"""The commands of `hydro`, one to a module. They import what they need when they run, so that `--help` is quick."""
