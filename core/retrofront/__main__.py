from retrofront.cli.main import main

main()
