from shoploom.app.cli import main

# Helper processes import the main module again, under another name.
if __name__ == "__main__":
    main()
