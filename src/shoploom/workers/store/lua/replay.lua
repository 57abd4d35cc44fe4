#!lua flags=no-writes
-- The record that an idempotency key made, if any.

local id = call('GET', args.key)
return id and cjson.encode(load(id))
