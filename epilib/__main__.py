import sys

from epilib.cli import main

sys.exit(main())
