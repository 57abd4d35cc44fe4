-- Every key begins with "shoploom:". Format 2 added fields and indexes, and changed none.
-- Format 3 added fields to requests and revisions only.
--
--   solve:ID            hash    the record; times are seconds since 1970 by Redis's clock
--   solve:ID:request    string  the request or revision, as deflated JSON
--   solve:ID:best       hash    schedule, front, history and point:K, each deflated JSON
--   index:OWNER:...     zset    ids by sequence: all, latest, what-if, and one for each status,
--                               label, root and parent
--   family:ROOT         zset    the revisions of one solve, by sequence, without the what-ifs
--   idempotency:HASH    string  the id that a key made
--   queue:LANE          zset    queued ids, in the order in which each owner's are taken
--   wake:LANE           list    Celery's messages, which name no solve
--   leases, workers     zset    running ids and ready workers, by when they lapse
--   webhooks, ended     zset    ids by when the next delivery is due, and by when they ended
--   counters            hash    the sequence, each owner's last turn, and totals for Prometheus
--
-- Only the first three hold facts. `file_away` makes the other entries from a record.

local call = redis.call
local args = cjson.decode(ARGV[1])
local clock = call('TIME')
local now = clock[1] + clock[2] / 1e6

local LEASES, WORKERS = 'shoploom:leases', 'shoploom:workers'
local WEBHOOKS, ENDED, COUNTERS = 'shoploom:webhooks', 'shoploom:ended', 'shoploom:counters'

local function record_key(id) return 'shoploom:solve:' .. id end
local function request_key(id) return record_key(id) .. ':request' end
local function best_key(id) return record_key(id) .. ':best' end
local function index_key(solve, name) return 'shoploom:index:' .. solve.owner .. ':' .. name end
local function family_key(root) return 'shoploom:family:' .. root end
local function queue_key(lane) return 'shoploom:queue:' .. lane end
local function wake_key(lane) return 'shoploom:wake:' .. lane end

local function timestamp() return string.format('%.6f', now) end
local function is_readable(format) return (tonumber(format) or math.huge) <= FORMAT end

local function is_indexed()
  return (tonumber(call('HGET', COUNTERS, 'indexed')) or 0) >= INDEX_FORMAT
end

local function load(id)
  local fields = id and call('HGETALL', record_key(id)) or {}
  if #fields == 0 then return nil end
  local solve = {}
  for i = 1, #fields, 2 do solve[fields[i]] = fields[i + 1] end
  return solve
end

local function load_owned(id)
  local solve = load(id)
  return solve and solve.owner == args.owner and solve or nil
end
