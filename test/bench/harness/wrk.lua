local requests, turn, expected, threads = {}, 0, os.getenv("EXPECTED"), {}
wrong = 0

function setup(thread) table.insert(threads, thread) end

function init()
  for credential in os.getenv("CREDENTIALS"):gmatch("[^\n]+") do
    local headers = {
      ["Authorization"] = credential,
      ["Content-Type"] = os.getenv("TYPE"),
      ["Accept"] = "application/json, text/event-stream",
    }
    table.insert(requests, wrk.format("POST", nil, headers, os.getenv("BODY")))
  end
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end

function response(status, _, body)
  if status ~= 200 or not body:find(expected, 1, true) then
    if wrong == 0 then print("The first wrong reply: " .. status .. " " .. body) end
    wrong = wrong + 1
  end
end

local pause = tonumber(os.getenv("PAUSE_MS") or "")
if pause then
  -- At random, so that the connections do not send in step.
  function delay() return math.random(0, 2 * pause - 2) end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout + threads[1]:get("wrong")
  print(string.format('{"requests":%d,"seconds":%f,"failed":%d,"p50Ms":%f,"p99Ms":%f}',
    summary.requests, summary.duration / 1e6, failed, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3))
end
