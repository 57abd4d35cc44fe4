-- A solve's way from queued to removed.

local woken = 0

local function wake(lane)
  woken = woken + 1
  local id = 'wake-' .. timestamp() .. '-' .. woken
  write('LPUSH', wake_key(lane), (WAKE_MESSAGE:gsub('%$(%u+)', {LANE = lane, ID = id})))
end

-- The indexes that do not depend on its status, or on other solves.
local function lasting_indexes(solve)
  local indexes = cjson.decode(solve.indexes)
  table.insert(indexes, index_key(solve, 'root:' .. solve.root))
  if solve.parent then table.insert(indexes, index_key(solve, 'parent:' .. solve.parent)) end
  if solve.what_if then table.insert(indexes, index_key(solve, 'what-if')) end
  return indexes
end

local function leave_status(solve)
  write('ZREM', index_key(solve, solve.status), solve.id)
  write('ZREM', queue_key(solve.lane), solve.id)
  write('ZREM', LEASES, solve.id)
end

local function set_status(solve, status)
  if solve.status then leave_status(solve) end
  update(solve, {status = status})
  write('ZADD', index_key(solve, status), solve.sequence, solve.id)
  announce(solve)
end

-- Solves keep their place. Reschedules that have a plan take turns behind those that have none.
local function enqueue(solve)
  local takes_turns = solve.lane == 'reschedule' and solve.objective
  update(solve, {queued_at = timestamp()})
  set_status(solve, 'queued')
  write('ZADD', queue_key(solve.lane), takes_turns and now or solve.created_at - 1e10, solve.id)
  wake(solve.lane)
end

local function finish(solve, status)
  update(solve, {finished_at = timestamp()})
  if status == 'completed' then update(solve, {fraction = 1}) end
  set_status(solve, status)
  write('ZADD', ENDED, now, solve.id)
  if solve.webhook then write('ZADD', WEBHOOKS, now, solve.id) end
  count('outcome:' .. status)
  if solve.started_at then observe('run', now - solve.started_at) end
end

local function finish_stopped(solve)
  update(solve, {stop_reason = 'stopped'})
  finish(solve, solve.objective and 'completed' or 'cancelled')
end

local function remove(solve)
  leave_status(solve)
  for _, index in ipairs(lasting_indexes(solve)) do write('ZREM', index, solve.id) end
  for _, set in ipairs({family_key(solve.root), WEBHOOKS, ENDED}) do write('ZREM', set, solve.id) end
  replace_latest(solve, latest_of_family(solve.root, solve.id))
  if solve.idempotency then write('DEL', solve.idempotency) end
  write('DEL', record_key(solve.id), request_key(solve.id), best_key(solve.id))
  announce(solve)
  commit()
end

-- Makes whichever entries a record should have and lacks. Gives true if that restarted its work.
local function file_away(solve)
  local function ensure(set, score)
    local is_missing = not call('ZSCORE', set, solve.id)
    if is_missing then write('ZADD', set, score, solve.id) end
    return is_missing
  end

  for _, index in ipairs(lasting_indexes(solve)) do ensure(index, solve.sequence) end
  ensure(index_key(solve, solve.status), solve.sequence)
  if solve.parent and not solve.what_if then ensure(family_key(solve.root), solve.sequence) end
  commit()
  local latest = latest_of_family(solve.root)
  if latest and latest.id == solve.id then
    ensure(index_key(solve, 'latest'), solve.sequence)
  elseif call('ZSCORE', index_key(solve, 'latest'), solve.id) then
    replace_latest(solve, nil)
  end

  local was_stuck = false
  local line = solve.status == 'running' and LEASES or queue_key(solve.lane)
  if solve.finished_at then
    ensure(ENDED, now)
    if solve.webhook_status == 'pending' then was_stuck = ensure(WEBHOOKS, now) end
  elseif not call('ZSCORE', line, solve.id) then
    was_stuck = true
    if solve.stop_requested then finish_stopped(solve) else enqueue(solve) end
  end
  commit()
  return was_stuck
end
