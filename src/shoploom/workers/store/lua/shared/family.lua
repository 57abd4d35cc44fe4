-- A family is a first solve, its root, and the revisions that descend from it. A what-if joins
-- the family only when it is adopted.
--
-- Ancestry needs no ancestor's record. A first child stays on its parent's branch and a later one
-- begins its own, so a chain of any length is one branch. A record's `forks` gives, for each
-- branch above its own, the sequence of its last ancestor there.

-- The newest revision in a family that passes the test.
local function newest_revision(root, passes)
  for rank = 0, math.huge do
    local id = call('ZRANGE', family_key(root), rank, rank, 'REV')[1]
    if not id then return nil end
    local revision = load(id)
    if revision and passes(revision) then return revision end
  end
end

local function latest_of_family(root, without)
  local function counts(solve) return solve.id ~= without end
  return newest_revision(root, counts) or (root ~= without and load(root)) or nil
end

local function newest_descendant(ancestor)
  if ancestor.what_if then return ancestor end
  local sequence = tonumber(ancestor.sequence)
  local found = newest_revision(ancestor.root, function(revision)
    local fork = cjson.decode(revision.forks)[ancestor.branch]
    return tonumber(revision.sequence) <= sequence
      or revision.branch == ancestor.branch or (fork and fork >= sequence)
  end)
  return found and tonumber(found.sequence) > sequence and found or ancestor
end

-- What `?latest=true` means for an id. A root's id names its family even after it has expired.
local function latest_owned(id)
  local solve = load_owned(id)
  if solve then return newest_descendant(solve) end
  local latest = latest_of_family(id)
  return latest and latest.owner == args.owner and not latest.root_deleted and latest or nil
end

local function place_in_family(solve, parent)
  local forks, branch = cjson.decode(parent.forks), parent.branch
  if parent.has_child then
    forks[parent.branch], branch = tonumber(parent.sequence), solve.sequence
  end
  update(parent, {has_child = 1})
  update(solve, {branch = branch, forks = cjson.encode(forks), root_deleted = parent.root_deleted})
  write('ZADD', family_key(solve.root), solve.sequence, solve.id)
end

local function replace_latest(old, new)
  if old then write('ZREM', index_key(old, 'latest'), old.id) end
  if new then write('ZADD', index_key(new, 'latest'), new.sequence, new.id) end
end
