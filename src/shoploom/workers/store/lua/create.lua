#!lua
-- Stores a new solve and wakes a worker. With no flags above, a full Redis refuses it whole.

local function place_in_family(solve, parent)
  local forks, branch = cjson.decode(parent.forks), parent.branch
  if parent.has_child then
    forks[parent.branch], branch = tonumber(parent.sequence), solve.sequence
  end
  update(parent, {has_child = 1})
  update(solve, {parent = parent.id, root = parent.root, branch = branch, forks = cjson.encode(forks)})
  call('ZADD', family_key(solve), solve.sequence, solve.id)
end

local solve = {id = args.record.id}
local earlier = load(args.record.idempotency and call('GET', args.record.idempotency) or solve.id)
if earlier then
  if earlier.fingerprint ~= args.record.fingerprint then return {'conflict'} end
  return {'stored', cjson.encode(earlier)}
end

local anchor = args.latest_of and load_owned(args.latest_of)
if args.latest_of and not anchor then return {'missing'} end
if anchor and newest_descendant(anchor).id ~= args.parent then return {'superseded'} end
local parent = args.parent and load_owned(args.parent)
if args.parent and not parent then return {'missing'} end

-- Each lane has its own limit, so that a backlog of solves does not shut out a breakdown.
local lane = parent and 'reschedule' or 'solve'
if call('ZCARD', queue_key(lane)) >= args.max_queued then return {'full'} end

local sequence = count('sequence')
update(solve, args.record)
update(solve, {lane = lane, sequence = sequence, created_at = timestamp(), epoch = 0, crashes = 0})
update(solve, {root = solve.id, branch = sequence, forks = '{}'})
if parent then place_in_family(solve, parent) end
-- An id that a caller keeps using does not expire under it.
if anchor then call('ZADD', ENDED, 'XX', now, anchor.id) end

call('SET', request_key(solve.id), ARGV[2])
if solve.idempotency then call('SET', solve.idempotency, solve.id) end
for _, index in ipairs(cjson.decode(solve.indexes)) do call('ZADD', index, sequence, solve.id) end
count('submitted:' .. lane)
enqueue(solve)
return {'stored', cjson.encode(solve)}
