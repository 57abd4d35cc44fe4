#!lua flags=no-writes
-- A solve's format, with its request or the given part of its best so far, if that is there.

local solve = load_owned(args.id)
if not solve then return nil end
return {solve.format, args.part and call('HGET', best_key(solve.id), args.part)
  or not args.part and call('GET', request_key(solve.id))}
