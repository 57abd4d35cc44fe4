#!lua flags=allow-oom
-- A worker that is running the solve finds its record gone, and drops it.

local solve = load_owned(args.id)
if solve then remove(solve) end
return solve and 1
