#!lua flags=no-writes
-- For each list of indexes, the newest records before the cursor that are in every one of them,
-- and not in the index `without`.

local function in_all(indexes, id)
  for i = 2, #indexes do
    if not call('ZSCORE', indexes[i], id) then return false end
  end
  return not (args.without and call('ZSCORE', args.without, id))
end

local records = {}

local function collect(indexes)
  -- Walking the smallest index keeps a rare label quick among any number of solves.
  table.sort(indexes, function(a, b) return call('ZCARD', a) < call('ZCARD', b) end)
  local before, wanted = args.before, args.count
  repeat
    local page = call('ZRANGE', indexes[1], before, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, 200)
    for _, id in ipairs(page) do
      local solve = in_all(indexes, id) and load(id)
      if solve then
        table.insert(records, cjson.encode(solve))
        wanted = wanted - 1
        if wanted == 0 then return end
      end
    end
    if #page > 0 then before = '(' .. call('ZSCORE', indexes[1], page[#page]) end
  until #page == 0
end

for _, indexes in ipairs(args.searches) do collect(indexes) end
return records
