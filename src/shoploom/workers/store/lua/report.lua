#!lua flags=allow-oom
-- A worker's progress, with any better schedule or the outcome. The answer says how to go on.

-- Seconds in which an idle slot would have taken what waits, and the length of a turn.
local PATIENCE, TURN = 0.2, 5

local function is_newest_running(solve)
  for _, other in ipairs(load_range(LEASES, 0, -1)) do
    if other.lane == solve.lane and other.sequence - solve.sequence > 0 then return false end
  end
  return true
end

local function should_give_way(solve)
  local waiting = solve.objective and load_range(queue_key(solve.lane), 0, 0)[1]
  if not waiting or now - waiting.queued_at < PATIENCE then return false end
  if solve.lane == 'reschedule' then
    return not waiting.objective or (args.takes_turns and now - solve.claimed_at > TURN)
  end
  -- An older solve waits only if it lost its worker. It is not left behind what overtook it.
  return args.takes_turns and solve.sequence - waiting.sequence > 0 and is_newest_running(solve)
end

local solve = load_leased()
if not solve then return 'lost' end

if #ARGV > 1 then
  call('DEL', best_key(solve.id))
  for i = 2, #ARGV, 2 do call('HSET', best_key(solve.id), ARGV[i], ARGV[i + 1]) end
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
  call('ZADD', LEASES, now + args.lease, solve.id)
  announce(solve)
  if solve.stop_requested then return 'stop' end
  if should_give_way(solve) then return 'give_way' end
end
return 'go_on'
