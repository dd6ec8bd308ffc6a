import sys

from puma560.main import main

if __name__ == "__main__":
    sys.exit(main())
