"""`python -m doxac`"""

from doxac.cli.main import main

main()
