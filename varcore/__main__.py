import sys

from varcore.cli import main

sys.exit(main())
