#!lua
-- Stores a new solve and wakes a worker. With no flags above, a full Redis refuses it whole.

-- Each lane has its own limit, so that a backlog of solves does not shut out a breakdown. An owner
-- who has less than an even share of a full queue still gets in.
local function has_room(lane)
  if call('ZCARD', queue_key(lane)) < args.max_queued then return true end
  local own = 0
  for _, id in ipairs(call('ZRANGE', index_key(args, 'queued'), 0, -1)) do
    if call('ZSCORE', queue_key(lane), id) then own = own + 1 end
  end
  return own < args.share
end

local solve = {id = args.record.id}
local earlier = load(args.record.idempotency and call('GET', args.record.idempotency) or solve.id)
if earlier then
  if earlier.fingerprint ~= args.record.fingerprint then return {'conflict'} end
  return {'stored', cjson.encode(earlier)}
end

if args.latest_of then
  local latest = latest_owned(args.latest_of)
  if not latest then return {'missing'} end
  if latest.id ~= args.parent then return {'superseded'} end
end
local parent = args.parent and load_owned(args.parent)
if args.parent and not parent then return {'missing'} end
local lane = parent and 'reschedule' or 'solve'
if not has_room(lane) then return {'full'} end

local sequence = (call('HGET', COUNTERS, 'sequence') or 0) + 1
write('HSET', COUNTERS, 'sequence', sequence)
update(solve, args.record)
update(solve, {lane = lane, sequence = sequence, created_at = timestamp(), epoch = 0, crashes = 0})
update(solve, {root = parent and parent.root or solve.id, parent = args.parent})
if solve.what_if then
  update(solve, {base = parent.what_if and parent.base or parent.id})
elseif parent then
  place_in_family(solve, parent)
  replace_latest(latest_of_family(solve.root), solve)
else
  update(solve, {branch = sequence, forks = '{}'})
  replace_latest(nil, solve)
end
-- An id that a caller keeps using does not expire under it.
if args.latest_of then write('ZADD', ENDED, 'XX', now, args.latest_of) end

write('SET', request_key(solve.id), ARGV[2])
if solve.idempotency then write('SET', solve.idempotency, solve.id) end
for _, index in ipairs(lasting_indexes(solve)) do write('ZADD', index, sequence, solve.id) end
count('submitted:' .. lane)
enqueue(solve)
return {'stored', cjson.encode(solve)}
