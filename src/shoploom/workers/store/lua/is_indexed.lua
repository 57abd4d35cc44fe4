#!lua flags=no-writes
-- Whether the newest indexes cover the records of older formats.

return is_indexed()
