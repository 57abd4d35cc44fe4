#!lua flags=no-writes
-- The one clock that all processes go by.

return timestamp()
