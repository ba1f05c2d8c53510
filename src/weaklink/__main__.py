"""`python -m weaklink` is the `weaklink` command."""

from weaklink.cli.app import main

if __name__ == "__main__":
    main()
