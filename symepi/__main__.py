from symepi.cli import main

main()
