"""What has happened by `now`: the parent's plan, except where events say otherwise."""
