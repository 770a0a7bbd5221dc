import { loadQuota, type Outcome } from '../../features/queue/index';
import { NOW, type Step } from './steps';

// The account of `HostQuota`, which explains it, for a whole fleet. A host has one hash, so that every step is atomic
// on a cluster too. Beside the counts, it has a field for each request in flight, named by a serial number.

const { MEMORY, PATIENCE, UNLIMITED } = loadQuota();

/** Serial numbers start from the time, so that a request that outlives the hash is not taken for another. */
const READ = `${NOW}
local names = { 'remaining', 'resetAt', 'lastStart', 'flights', 'ended', 'unread', 'spareProbes', 'isStated',
  'roundsDown', 'oldest', 'newest' }
local stored, quota = redis.call('HMGET', key, unpack(names)), {}
for index, name in ipairs(names) do quota[name] = tonumber(stored[index]) or 0 end
if quota.newest == 0 then quota.oldest, quota.newest = now * 1000, now * 1000 end
local function whole(number) return string.format('%.0f', number) end
local function save()
  local fields = {}
  for index, name in ipairs(names) do fields[index * 2 - 1], fields[index * 2] = name, whole(quota[name]) end
  redis.call('HMSET', key, unpack(fields))
  redis.call('PEXPIRE', key, whole(math.max(0, quota.resetAt - now) + ${MEMORY}))
end`;

/** While requests are in flight, any answer may end the wait. So it is cut short, though less as time passes. */
const WAIT = `${READ}
if quota.remaining <= quota.flights then
  local probeAt = quota.flights > quota.spareProbes and quota.lastStart + ${PATIENCE} or 0
  local wait = math.max(quota.resetAt, probeAt) - now
  if quota.flights > 0 then wait = math.min(wait, 250, 5 + math.floor(math.abs(now - quota.lastStart) / 4)) end
  if wait > 0 then return wait end
end`;

/** Answers with how long to wait before asking again. */
export const CHECK_QUOTA: string = `${WAIT}
return 0`;

/** Answers with the wait, or else counts a start and answers with the negative of its serial number. */
export const TAKE_QUOTA: string = `${WAIT}
quota.newest, quota.flights, quota.lastStart = quota.newest + 1, quota.flights + 1, now
redis.call('HSET', key, whole(quota.newest), whole(now) .. ' ' .. whole(quota.ended) .. ' ' .. whole(quota.unread))
save()
return -quota.newest`;

/** Dropping the requests that started long before an answered one also clears those of a worker that has died. */
const SETTLE = `${READ}
local serial, kind = args[1], args[2]
local flight = redis.call('HGET', key, serial)
if not flight then return 0 end
local startedAt, ended, unread = flight:match('(%d+) (%d+) (%d+)')
quota.flights = quota.flights - redis.call('HDEL', key, serial)
if kind == 'stated' or quota.isStated == 0 and kind == 'silent' then
  for oldest = quota.oldest, math.min(quota.newest, quota.oldest + 1000) do
    local other = redis.call('HGET', key, whole(oldest))
    if other and tonumber(other:match('%d+')) > startedAt - ${PATIENCE} then break end
    if other then quota.flights = quota.flights - redis.call('HDEL', key, whole(oldest)) end
    quota.oldest = oldest + 1
  end
end
if kind == 'stated' then
  local most = math.max(0, args[3] - (quota.unread - unread))
  local least = args[3] - (quota.ended - ended) - quota.flights
  if args[6] == '1' then quota.roundsDown = 1 end
  if most <= quota.remaining or least > quota.remaining then
    quota.remaining = most <= quota.remaining and most or least
    quota.resetAt = now + (quota.roundsDown == 1 and args[5] or args[4])
  end
  quota.isStated, quota.spareProbes = 1, 0
elseif kind == 'unreached' then
  if quota.remaining == 0 and now >= quota.resetAt then quota.spareProbes = quota.spareProbes + 1 end
elseif kind ~= 'unsent' then
  quota.unread = quota.unread + 1
  if kind == 'silent' and quota.isStated == 0 then quota.remaining = ${UNLIMITED}
  elseif quota.remaining > 0 then quota.remaining = quota.remaining - 1
  elseif kind ~= 'cancelled' and now >= quota.resetAt then quota.spareProbes = quota.spareProbes + 1 end
end
if kind ~= 'unsent' and kind ~= 'unreached' then quota.ended = quota.ended + 1 end
save()
return 0`;

/** The step that counts the end of a request. */
export function settleStep(key: string, serial: number, outcome: Outcome): Step {
  if (outcome.kind !== 'stated') return [SETTLE, key, serial, outcome.kind];
  const { kind, remaining, wait, longWait, roundsDown } = outcome;
  const left = Math.min(remaining, UNLIMITED);
  return [SETTLE, key, serial, kind, left, Math.ceil(wait), Math.ceil(longWait), Number(roundsDown)];
}
