#!lua flags=allow-oom
-- Takes the lease on the next queued solve of a lane, and raises its epoch.

local solve = next_in_line(args.lane, running_by_owner(args.lane))
if not solve then return nil end
if not solve.started_at then
  update(solve, {started_at = timestamp()})
  observe('wait', now - solve.created_at)
end
update(solve, {epoch = solve.epoch + 1, holder = args.holder, claimed_at = timestamp()})
set_status(solve, 'running')
write('ZADD', LEASES, now + args.lease, solve.id)
write('HSET', COUNTERS, turn_field(solve.lane, solve.owner), timestamp())
return {cjson.encode(solve), call('GET', request_key(solve.id)), call('HGETALL', best_key(solve.id))}
