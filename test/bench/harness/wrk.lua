local requests, turn, expected, threads = {}, 0, os.getenv("EXPECTED"), {}
local body, id, headersByTurn = os.getenv("BODY"), tonumber(os.getenv("FIRST_ID")), {}
local needsIds = body:find('"NEW_ID"', 1, true)
wrong = 0

function setup(thread) table.insert(threads, thread) end

function init()
  local nextSession = (os.getenv("SESSIONS") or ""):gmatch("[^\n]+")
  for credential in os.getenv("CREDENTIALS"):gmatch("[^\n]+") do
    local headers = {
      ["Authorization"] = credential,
      ["Content-Type"] = os.getenv("TYPE"),
      ["Accept"] = "application/json, text/event-stream",
    }
    headers["Mcp-Session-Id"] = nextSession()
    headers["MCP-Protocol-Version"] = headers["Mcp-Session-Id"] and "2025-11-25"
    table.insert(headersByTurn, headers)
    table.insert(requests, wrk.format("POST", nil, headers, body))
  end
end

function request()
  turn = turn % #requests + 1
  if not needsIds then return requests[turn] end
  id = id + 1
  return wrk.format("POST", nil, headersByTurn[turn], (body:gsub('"NEW_ID"', string.format("%.0f", id))))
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
