"""What has happened by `now`, worked out from the facts alone."""
