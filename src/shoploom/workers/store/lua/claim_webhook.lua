#!lua flags=allow-oom
-- Takes a webhook that is due. Should the sender die, it comes due again by itself.

for _, solve in ipairs(load_range(WEBHOOKS, '-inf', now, 'BYSCORE', 'LIMIT', 0, 20)) do
  if is_readable(solve.format) then
    write('ZADD', WEBHOOKS, now + args.hold, solve.id)
    return {cjson.encode(solve), clock[1]}
  end
end
