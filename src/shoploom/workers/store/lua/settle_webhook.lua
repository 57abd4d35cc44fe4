#!lua flags=allow-oom
-- Notes how a delivery went: delivered, failed for good, or to be retried after a delay.

if not call('ZSCORE', WEBHOOKS, args.id) then return nil end
local solve = load(args.id)
update(solve, {webhook_tries = (solve.webhook_tries or 0) + 1})
count('webhook:' .. args.outcome)
if args.outcome == 'retried' then
  call('ZADD', WEBHOOKS, now + args.delay, solve.id)
else
  update(solve, {webhook_status = args.outcome})
  call('ZREM', WEBHOOKS, solve.id)
end
