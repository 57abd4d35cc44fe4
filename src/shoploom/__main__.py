from shoploom.app.cli import main

main()
