#!/usr/bin/env python3
from vrpweb.cli import main

if __name__ == "__main__":
    main()
