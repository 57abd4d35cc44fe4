#!lua flags=allow-oom
-- Notes how a delivery went: delivered, failed for good, or to be retried after a delay.

local solve = call('ZSCORE', WEBHOOKS, args.id) and load(args.id)
if not solve then return nil end
update(solve, {webhook_tries = (solve.webhook_tries or 0) + 1})
count('webhook:' .. args.outcome)
if args.outcome == 'retried' then
  write('ZADD', WEBHOOKS, now + args.delay, solve.id)
else
  update(solve, {webhook_status = args.outcome})
  write('ZREM', WEBHOOKS, solve.id)
end
