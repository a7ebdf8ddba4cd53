from fleetrel.cli.main import main

main()
