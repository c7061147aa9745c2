"""`python -m rowreduce`"""

import sys

from rowreduce.cli import main

if __name__ == "__main__":
    sys.exit(main())
