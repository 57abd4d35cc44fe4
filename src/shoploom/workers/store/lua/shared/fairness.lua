-- Owners share the slots of a lane evenly. Each owner's solves keep their order in its queue.

local function turn_field(lane, owner) return 'turn:' .. lane .. ':' .. owner end

local function running_by_owner(lane)
  local running = {}
  for _, solve in ipairs(load_range(LEASES, 0, -1)) do
    if solve.lane == lane then running[solve.owner] = (running[solve.owner] or 0) + 1 end
  end
  return running
end

-- The first solve of the owner with the fewest running or, of several, the longest without a turn.
local function next_in_line(lane, running)
  local seen, best = {}, nil
  for _, id in ipairs(call('ZRANGE', queue_key(lane), 0, -1)) do
    local owner, status, format = unpack(call('HMGET', record_key(id), 'owner', 'status', 'format'))
    if status ~= 'queued' then
      write('ZREM', queue_key(lane), id)
    elseif not seen[owner] and is_readable(format) then
      seen[owner] = true
      local slots = running[owner] or 0
      local turn = tonumber(call('HGET', COUNTERS, turn_field(lane, owner))) or 0
      if not best or slots < best.slots or (slots == best.slots and turn < best.turn) then
        best = {id = id, slots = slots, turn = turn}
      end
    end
  end
  return best and load(best.id)
end
