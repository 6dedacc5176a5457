"""`python -m device` is `ckcbox`."""

import sys

from device.cli import main

sys.exit(main())
