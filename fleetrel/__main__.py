"""`python -m fleetrel`."""

from fleetrel.cli.main import main

main()
