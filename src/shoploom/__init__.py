"""Production scheduling as a service. These modules are internal; see the README."""
