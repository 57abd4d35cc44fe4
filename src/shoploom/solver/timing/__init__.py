"""The one placement rule: when an operation can run, given what is placed already."""
