#!lua flags=allow-oom
-- A worker that is running the solve finds its record gone, and drops it.

local solve = load_owned(args.id)
if not solve then return nil end
-- Unlike one that expires, a root that is deleted no longer names its family.
for _, revision in ipairs(load_range(family_key(solve.id), 0, -1)) do
  update(revision, {root_deleted = 1})
end
remove(solve)
return 1
