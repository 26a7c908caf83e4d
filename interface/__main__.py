"""`python -m magforge` is the `magforge` command."""

import sys

from .commands import main

sys.exit(main())
