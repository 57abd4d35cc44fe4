#!lua flags=allow-oom
-- Makes a what-if the latest, with the what-ifs that it is built on.

local solve = load_owned(args.id)
if not solve then return nil end
local latest = latest_of_family(solve.root)
if not solve.what_if then
  if not solve.base then return {'refused', 'This solve is not a what-if.'} end
  if latest.id ~= solve.id then
    return {'refused', 'This what-if was adopted, but the chain moved on to ' .. latest.id .. '.'}
  end
  return {'adopted', cjson.encode(solve)}
end
if solve.finished_at and not solve.objective then
  return {'refused', 'This what-if ended with no schedule.'}
end

-- `base` is the revision from which a run of what-ifs set out. It bridges a deleted one.
local run, ancestor = {}, solve
while ancestor and ancestor.what_if do
  table.insert(run, 1, ancestor)
  ancestor = load(ancestor.parent) or load(ancestor.base)
end
if not ancestor then
  return {'refused', 'The plan that this what-if was built on has been deleted, or has expired.'}
elseif ancestor.id ~= latest.id then
  return {'refused', 'The chain has moved on to ' .. latest.id .. '. Ask again from the latest.'}
end

for _, what_if in ipairs(run) do
  what_if.what_if = nil
  write('HDEL', record_key(what_if.id), 'what_if')
  write('ZREM', index_key(what_if, 'what-if'), what_if.id)
  place_in_family(what_if, ancestor)
  announce(what_if)
  ancestor = what_if
end
replace_latest(latest, solve)
return {'adopted', cjson.encode(solve)}
