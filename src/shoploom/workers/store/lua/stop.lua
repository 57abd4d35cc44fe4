#!lua flags=allow-oom
-- A worker that has a schedule is asked for its best. In any other case the solve ends here.

local solve = load_owned(args.id)
if not solve then return nil end
if solve.status == 'running' and solve.objective then
  update(solve, {stop_requested = 1})
elseif not solve.finished_at then
  finish_stopped(solve)
end
return cjson.encode(solve)
