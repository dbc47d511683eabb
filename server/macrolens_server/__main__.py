"""`python -m macrolens_server` is the `macrolens` command."""

import sys

from macrolens_server.cli import main

if __name__ == "__main__":
    sys.exit(main())
