#!lua flags=allow-oom
-- Takes a webhook that is due. Should the sender die, it comes due again by itself.

local solve = load_range(WEBHOOKS, '-inf', now, 'BYSCORE', 'LIMIT', 0, 1)[1]
if not solve then return nil end
call('ZADD', WEBHOOKS, now + args.hold, solve.id)
return cjson.encode(solve)
