#!lua
-- Puts an exported solve back. One that was running is queued, and its retention begins again.

local solve = {id = args.record.id}
if load(solve.id) then return nil end
update(solve, args.record)
write('SET', request_key(solve.id), ARGV[2])
for i = 3, #ARGV, 2 do write('HSET', best_key(solve.id), ARGV[i], ARGV[i + 1]) end
if solve.idempotency then write('SET', solve.idempotency, solve.id) end
local sequence = tonumber(call('HGET', COUNTERS, 'sequence')) or 0
write('HSET', COUNTERS, 'sequence', math.max(sequence, solve.sequence))
file_away(solve)
