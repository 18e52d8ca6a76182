from fragilis.scripts.cli import main

main()
