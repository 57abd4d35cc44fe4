#!lua flags=allow-oom
-- A worker's progress, with any better schedule or the outcome. The answer says how to go on.

-- Seconds in which an idle slot would have taken a new reschedule, and the length of a turn.
local PATIENCE, TURN = 0.2, 5

local function should_give_way(solve)
  local waiting = load_range(queue_key('reschedule'), 0, 0)[1]
  if not waiting or not solve.objective then return false end
  if not waiting.objective then return now - waiting.created_at > PATIENCE end
  return args.takes_turns and now - solve.claimed_at > TURN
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
  if solve.lane == 'reschedule' and should_give_way(solve) then return 'give_way' end
end
return 'go_on'
