"""`python -m symcum`."""

from symcum.cli import main

if __name__ == "__main__":
    main()
