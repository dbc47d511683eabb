"""Runs the copy of the server that lies beside this file in the extension.

The extension starts Python with `-I -S`, which leaves only the standard library on the path.
"""

import os
import sys

if __name__ == "__main__":
    sys.path.append(os.path.dirname(os.path.abspath(__file__)))

    from macrolens_server.cli import main

    sys.exit(main())
