#!lua flags=no-writes
-- Whether this format's indexes cover the records of older ones.

return call('HGET', COUNTERS, 'indexed') == tostring(FORMAT)
