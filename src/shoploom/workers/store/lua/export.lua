#!lua flags=no-writes
-- All the facts of one solve, at one moment.

local solve = load(args.id)
if not solve then return nil end
return {cjson.encode(solve), call('GET', request_key(solve.id)), call('HGETALL', best_key(solve.id))}
