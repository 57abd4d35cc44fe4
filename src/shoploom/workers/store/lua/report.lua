#!lua flags=allow-oom
-- A worker's progress, with any better schedule or the outcome. The answer says how to go on.

-- In seconds: how soon an idle slot would have taken what waits, a turn, and a turn between long
-- solves, whose searches lose more by a pause.
local PATIENCE, TURN, LONG_TURN = 0.2, 5, 30

local function is_owners_newest(solve)
  for _, other in ipairs(load_range(LEASES, 0, -1)) do
    local is_rival = other.lane == solve.lane and other.owner == solve.owner
    if is_rival and other.sequence - solve.sequence > 0 then return false end
  end
  return true
end

local function has_waited(solve) return solve and now - solve.queued_at >= PATIENCE end

local function reschedule_gives_way(solve)
  local waiting = load_range(queue_key(solve.lane), 0, 0)[1]
  if not has_waited(waiting) or not is_readable(waiting.format) then return false end
  return not waiting.objective or (args.takes_turns and now - solve.claimed_at > TURN)
end

local function solve_gives_way(solve)
  if not args.takes_turns or not is_owners_newest(solve) then return false end
  local running = running_by_owner(solve.lane)
  local waiting = next_in_line(solve.lane, running)
  if not has_waited(waiting) then return false end
  -- An owner's older solve waits only if it was interrupted. It is not left behind a newer one.
  if waiting.owner == solve.owner then return solve.sequence - waiting.sequence > 0 end
  local lead = (running[solve.owner] or 0) - (running[waiting.owner] or 0)
  if lead ~= 1 then return lead > 1 end
  -- The slots do not divide evenly, so the odd one goes round.
  local fraction, elapsed = tonumber(solve.fraction) or 0, tonumber(solve.elapsed) or 0
  local ends_soon = elapsed * (1 - fraction) < 2 * TURN * fraction
  return not ends_soon and now - solve.claimed_at > (waiting.objective and LONG_TURN or TURN)
end

-- The fence. A failover can lose a claim and give its epoch out again, but never to this holder.
local solve = load(args.id)
local is_ours = solve and solve.epoch == args.epoch and solve.holder == args.holder
if not is_ours or solve.status ~= 'running' then return 'lost' end

if #ARGV > 1 then
  write('DEL', best_key(solve.id))
  for i = 2, #ARGV, 2 do write('HSET', best_key(solve.id), ARGV[i], ARGV[i + 1]) end
end
update(solve, args.fields)

if args.outcome == 'hand_back' and solve.stop_requested then
  finish_stopped(solve)
elseif args.outcome == 'hand_back' then
  count('retry:handed_back')
  enqueue(solve)
elseif args.outcome then
  finish(solve, args.outcome)
else
  write('ZADD', LEASES, now + args.lease, solve.id)
  announce(solve)
  if solve.stop_requested then return 'stop' end
  local gives_way = solve.lane == 'reschedule' and reschedule_gives_way or solve_gives_way
  if solve.objective and gives_way(solve) then return 'give_way' end
end
return 'go_on'
