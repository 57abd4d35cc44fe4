#!lua flags=no-writes
-- The newest revision that descends from a solve, or the solve itself.

local solve = load_owned(args.id)
return solve and cjson.encode(newest_descendant(solve))
