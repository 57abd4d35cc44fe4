#!lua flags=no-writes
-- The records of several solves, by id.

local found = {}
for _, id in ipairs(args.ids) do found[id] = load(id) end
return cjson.encode(found)
