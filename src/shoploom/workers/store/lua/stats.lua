#!lua flags=no-writes
-- What is going on now, and the totals so far.

require_all_rights()
local counters, fields = {}, call('HGETALL', COUNTERS)
for i = 1, #fields, 2 do counters[fields[i]] = tonumber(fields[i + 1]) end
return cjson.encode({
  counters = counters,
  queued = {
    solve = call('ZCARD', queue_key('solve')),
    reschedule = call('ZCARD', queue_key('reschedule')),
  },
  running = call('ZCARD', LEASES),
  workers = call('ZCOUNT', WORKERS, now, '+inf'),
  webhooks_pending = call('ZCARD', WEBHOOKS),
})
