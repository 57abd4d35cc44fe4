-- Redis does not roll back a script that fails midway. So scripts only note their writes, and
-- `commit` makes them once it knows that none can be refused. Until then, reads see the old state.

local may = redis.acl_check_cmd or function() return true end
local KEY_TYPES = {H = 'hash', Z = 'zset', L = 'list'}
local COMMANDS = {
  {'BRPOP', 0}, {'DEL'}, {'GET'}, {'HDEL', 0}, {'HGET', 0}, {'HGETALL'}, {'HMGET', 0},
  {'HSET', 0, 0}, {'LLEN'}, {'LPOP'}, {'LPUSH', 0}, {'SCAN'}, {'SET', 0}, {'TYPE'}, {'ZADD', 0, 0},
  {'ZCARD'}, {'ZRANGE', 0, 0}, {'ZREM', 0}, {'ZSCORE', 0},
}

local writes, extras = {}, {}

local function discard() writes, extras = {}, {} end
local function write(...) table.insert(writes, {...}) end

-- Totals and notifications: a change is whole without them.
local function write_if_allowed(...) table.insert(extras, {...}) end

local function require_right(command, ...)
  if not may(command, ...) then error({err = 'NOPERM no right to ' .. command}) end
end

local function require_all_rights()
  for _, command in ipairs(COMMANDS) do require_right(command[1], COUNTERS, unpack(command, 2)) end
end

local function commit()
  for _, command in ipairs(writes) do
    require_right(unpack(command))
    local wanted = KEY_TYPES[command[1]:sub(1, 1)]
    local found = wanted and call('TYPE', command[2]).ok
    if found ~= wanted and found ~= 'none' then
      error({err = 'WRONGTYPE ' .. command[2] .. ' is not a ' .. wanted})
    end
  end
  for _, command in ipairs(writes) do call(unpack(command)) end
  for _, command in ipairs(extras) do
    if may(unpack(command)) then redis.pcall(unpack(command)) end
  end
  discard()
end

-- A demoted primary still answers reads, with data that may be old.
local function require_primary()
  local info = may('INFO', 'replication') and redis.pcall('INFO', 'replication')
  if type(info) == 'string' and info:find('role:slave', 1, true) then
    error({err = 'READONLY this server is a replica'})
  end
end

local function update(solve, fields)
  local flat = {}
  for name, value in pairs(fields) do
    solve[name] = tostring(value)
    table.insert(flat, name)
    table.insert(flat, solve[name])
  end
  if #flat > 0 then write('HSET', record_key(solve.id), unpack(flat)) end
end

local function count(name) write_if_allowed('HINCRBY', COUNTERS, name, 1) end
local function announce(solve) write_if_allowed('PUBLISH', 'shoploom:changes', solve.id) end

local function observe(histogram, seconds)
  local bucket = '+Inf'
  for _, bound in ipairs({3600, 900, 300, 60, 15, 5, 2, 0.5, 0.1, 0.025}) do
    if seconds <= bound then bucket = bound end
  end
  count(histogram .. ':' .. bucket)
  write_if_allowed('HINCRBYFLOAT', COUNTERS, histogram .. '_sum', seconds)
end

-- Records of the ids in a range of a set. One that was removed behind our back is struck off.
local function load_range(set, ...)
  local solves = {}
  for _, id in ipairs(call('ZRANGE', set, ...)) do
    local solve = load(id)
    if solve then table.insert(solves, solve) else write('ZREM', set, id) end
  end
  return solves
end
