-- Format 1. Every key begins with "shoploom:".
--
--   solve:ID            hash    the record; times are seconds since 1970 by Redis's clock
--   solve:ID:request    string  the request or revision, as deflated JSON
--   solve:ID:best       hash    schedule, front, history and point:K, each deflated JSON
--   index:OWNER:...     zset    ids by sequence: all, one a status, one a label
--   family:ROOT         zset    the revisions that descend from one solve, by sequence
--   idempotency:HASH    string  the id that a key made
--   queue:LANE          zset    queued ids, in the order in which they are taken
--   wake:LANE           list    Celery's messages, which name no solve
--   leases, workers     zset    running ids and live workers, by when they lapse
--   webhooks, ended     zset    ids by when the next delivery is due, and by when they ended
--   counters            hash    the sequence, and totals for Prometheus

local call = redis.call
local args = cjson.decode(ARGV[1])
local clock = call('TIME')
local now = clock[1] + clock[2] / 1e6

local LEASES, WORKERS = 'shoploom:leases', 'shoploom:workers'
local WEBHOOKS, ENDED, COUNTERS = 'shoploom:webhooks', 'shoploom:ended', 'shoploom:counters'

local function record_key(id) return 'shoploom:solve:' .. id end
local function request_key(id) return record_key(id) .. ':request' end
local function best_key(id) return record_key(id) .. ':best' end
local function index_key(solve, name) return 'shoploom:index:' .. solve.owner .. ':' .. name end
local function family_key(solve) return 'shoploom:family:' .. solve.root end
local function queue_key(lane) return 'shoploom:queue:' .. lane end
local function wake_key(lane) return 'shoploom:wake:' .. lane end

local function timestamp() return string.format('%.6f', now) end
local function count(name) return call('HINCRBY', COUNTERS, name, 1) end
local function announce(solve) call('PUBLISH', 'shoploom:changes', solve.id) end

local function load(id)
  local fields = call('HGETALL', record_key(id))
  if #fields == 0 then return nil end
  local solve = {}
  for i = 1, #fields, 2 do solve[fields[i]] = fields[i + 1] end
  return solve
end

local function load_owned(id)
  local solve = load(id)
  return solve and solve.owner == args.owner and solve or nil
end

-- Records of the ids in a range of a set. One that was removed behind our back is struck off.
local function load_range(set, ...)
  local solves = {}
  for _, id in ipairs(call('ZRANGE', set, ...)) do
    local solve = load(id)
    if solve then table.insert(solves, solve) else call('ZREM', set, id) end
  end
  return solves
end

-- The fence: a worker may write only while the epoch that it claimed is the record's.
local function load_leased()
  local solve = load(args.id)
  return solve and solve.status == 'running' and solve.epoch == args.epoch and solve or nil
end

local function update(solve, fields)
  local flat = {}
  for name, value in pairs(fields) do
    solve[name] = tostring(value)
    table.insert(flat, name)
    table.insert(flat, solve[name])
  end
  call('HSET', record_key(solve.id), unpack(flat))
end

local function observe(histogram, seconds)
  local bucket = '+Inf'
  for _, bound in ipairs({3600, 900, 300, 60, 15, 5, 2, 0.5, 0.1, 0.025}) do
    if seconds <= bound then bucket = bound end
  end
  count(histogram .. ':' .. bucket)
  call('HINCRBYFLOAT', COUNTERS, histogram .. '_sum', seconds)
end

local function wake(lane)
  local id = 'wake-' .. count('wakes')
  call('LPUSH', wake_key(lane), (WAKE_MESSAGE:gsub('%$(%u+)', {LANE = lane, ID = id})))
end

local function leave_status(solve)
  call('ZREM', index_key(solve, solve.status), solve.id)
  call('ZREM', queue_key(solve.lane), solve.id)
  call('ZREM', LEASES, solve.id)
end

local function set_status(solve, status)
  if solve.status then leave_status(solve) end
  update(solve, {status = status})
  call('ZADD', index_key(solve, status), solve.sequence, solve.id)
  announce(solve)
end

-- Solves keep their place. Reschedules that have a plan take turns behind those that have none.
local function enqueue(solve)
  local takes_turns = solve.lane == 'reschedule' and solve.objective
  update(solve, {queued_at = timestamp()})
  set_status(solve, 'queued')
  call('ZADD', queue_key(solve.lane), takes_turns and now or solve.created_at - 1e10, solve.id)
  wake(solve.lane)
end

local function finish(solve, status)
  update(solve, {finished_at = timestamp()})
  if status == 'completed' then update(solve, {fraction = 1}) end
  set_status(solve, status)
  call('ZADD', ENDED, now, solve.id)
  if solve.webhook then call('ZADD', WEBHOOKS, now, solve.id) end
  count('outcome:' .. status)
  if solve.started_at then observe('run', now - solve.started_at) end
end

local function finish_stopped(solve)
  update(solve, {stop_reason = 'stopped'})
  finish(solve, solve.objective and 'completed' or 'cancelled')
end

local function remove(solve)
  leave_status(solve)
  for _, index in ipairs(cjson.decode(solve.indexes)) do call('ZREM', index, solve.id) end
  for _, set in ipairs({family_key(solve), WEBHOOKS, ENDED}) do call('ZREM', set, solve.id) end
  if solve.idempotency then call('DEL', solve.idempotency) end
  call('DEL', record_key(solve.id), request_key(solve.id), best_key(solve.id))
  announce(solve)
end

-- Ancestry needs no ancestor's record. A first child stays on its parent's branch and a later one
-- begins its own, so a chain of any length is one branch. A record's `forks` gives, for each
-- branch above its own, the sequence of its last ancestor there.
local function newest_descendant(ancestor)
  local sequence = tonumber(ancestor.sequence)
  for rank = 0, math.huge do
    local id = call('ZRANGE', family_key(ancestor), rank, rank, 'REV')[1]
    local revision = id and load(id)
    if not revision or tonumber(revision.sequence) <= sequence then return ancestor end
    local fork = cjson.decode(revision.forks)[ancestor.branch]
    if revision.branch == ancestor.branch or (fork and fork >= sequence) then return revision end
  end
end
