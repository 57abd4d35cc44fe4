#!lua flags=allow-oom
-- A worker's heartbeat, for itself and its leases, and the sweep that any worker does for all.

local TRIES = 3
local events = {}

local function take_back(solve, reason, cause)
  if cause then update(solve, {crashes = solve.crashes + 1}) end
  if solve.stop_requested then
    finish_stopped(solve)
  elseif tonumber(solve.crashes) >= TRIES then
    update(solve, {error = 'gave up after ' .. TRIES .. ' tries: each time its worker crashed or '
      .. 'was lost, and the last one ' .. cause})
    finish(solve, 'failed')
  else
    count('retry:' .. reason)
    enqueue(solve)
  end
  table.insert(events, {solve.id, solve.status, reason})
end

local function keep_leases()
  for _, solve in ipairs(load_range(LEASES, 0, -1)) do
    if args.alive[solve.holder] then
      write('ZADD', LEASES, now + args.lease, solve.id)
    elseif args.dismissed[solve.holder] then
      take_back(solve, 'handed_back')
    elseif args.crashed[solve.holder] then
      take_back(solve, 'crashed', args.crashed[solve.holder])
    elseif args.reap and tonumber(call('ZSCORE', LEASES, solve.id)) < now then
      take_back(solve, 'lease_lapsed', 'stopped answering')
    end
  end
end

-- One message for each queued solve, whatever was lost or doubled.
local function match_messages(lane)
  local missing = call('ZCARD', queue_key(lane)) - call('LLEN', wake_key(lane))
  for _ = 1, missing do wake(lane) end
  if missing < 0 then write('LPOP', wake_key(lane), -missing) end
end

local function expire()
  local oldest = load_range(ENDED, '-inf', now - args.retention, 'BYSCORE', 'LIMIT', 0, 200)
  for _, solve in ipairs(oldest) do
    if is_readable(solve.format) and not call('ZSCORE', WEBHOOKS, solve.id) then remove(solve) end
  end
end

require_all_rights()
write('ZADD', WORKERS, args.ready and now + args.lease or 0, args.worker)
write('ZREMRANGEBYSCORE', WORKERS, '-inf', now)
keep_leases()
commit()
match_messages('solve')
match_messages('reschedule')
expire()
return events
