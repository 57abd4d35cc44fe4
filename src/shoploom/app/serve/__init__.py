"""Running the service: its roles one by one, or all of them on one machine."""
