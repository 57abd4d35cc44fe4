#!lua flags=no-writes
-- The newest revision that descends from a solve, or the solve itself.

local solve = latest_owned(args.id)
return solve and cjson.encode(solve)
