#!lua flags=allow-oom
-- Takes the lease on the first queued solve of a lane, and raises its epoch.

for _, solve in ipairs(load_range(queue_key(args.lane), 0, 19)) do
  local id = solve.id
  if solve.format == args.format then
    if not solve.started_at then
      update(solve, {started_at = timestamp()})
      observe('wait', now - solve.created_at)
    end
    update(solve, {epoch = solve.epoch + 1, holder = args.holder, claimed_at = timestamp()})
    set_status(solve, 'running')
    call('ZADD', LEASES, now + args.lease, id)
    return {cjson.encode(solve), call('GET', request_key(id)), call('HGETALL', best_key(id))}
  end
end
