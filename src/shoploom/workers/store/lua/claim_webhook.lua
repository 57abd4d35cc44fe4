#!lua flags=allow-oom
-- Takes a webhook that is due. Should the sender die, it comes due again by itself.

local id = call('ZRANGE', WEBHOOKS, '-inf', now, 'BYSCORE', 'LIMIT', 0, 1)[1]
if not id then return nil end
call('ZADD', WEBHOOKS, now + args.hold, id)
return cjson.encode(load(id))
