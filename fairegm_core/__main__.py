import sys

from fairegm_core.cli.main import main

sys.exit(main())
