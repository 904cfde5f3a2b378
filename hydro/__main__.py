"""`python -m hydro` is the `hydro` command."""

from hydro.cli import main

if __name__ == "__main__":
    main()
