#!lua flags=allow-oom
-- One step of a pass over all records, which makes the entries that they lack. So the records of
-- an older format join the newer indexes, and work that fell out of its queue is found again.
-- Gives the next cursor, and the ids of such work.

local function was_stuck(id)
  local solve = load(id)
  return is_readable(solve.format) and file_away(solve)
end

local page = call('SCAN', args.cursor, 'MATCH', record_key(('?'):rep(32)), 'COUNT', 200)
local restarted = {}
for _, key in ipairs(page[2]) do
  -- A record that was damaged by hand must not hold up the others.
  local is_sound, is_restarted = pcall(was_stuck, key:sub(-32))
  if not is_sound then
    discard()
  elseif is_restarted then
    table.insert(restarted, key:sub(-32))
  end
end
if page[1] == '0' and not is_indexed() then write('HSET', COUNTERS, 'indexed', INDEX_FORMAT) end
return {page[1], restarted}
