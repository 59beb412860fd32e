"""`python -m hypercube_cli` is the `hypercube` command."""

from hypercube_cli.cli.main import main

if __name__ == "__main__":
    main()
