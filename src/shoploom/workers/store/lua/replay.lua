#!lua flags=no-writes
-- The record that an idempotency key made, if any.

local solve = load(call('GET', args.key))
return solve and cjson.encode(solve)
