-- OSRM's stock profile for a mode, narrowed to one vehicle. builder.py writes `vehicle.lua`: `mode`, the set
-- `avoid`, and for a lorry or a large car its `height` and `width` in metres and its `weight` in tonnes.
local vehicle = require("vehicle")
local is_lorry = vehicle.mode == "lorry"
local stock = require(is_lorry and "car" or vehicle.mode)
local Measure = require("lib/measure")

local LORRY_KMH = 80
local LORRY_TURNING_SECONDS = 60
local LORRY_TURNING_WEIGHT = 900 -- so it goes round the block, and turns only where there is no other way
local SHORT_TON_KG = 907.18474

local function kilograms(text)
  local weight = Measure.parse_value_kilograms(text)
  return weight and text:match("%d%s*st$") and weight / 1000 * SHORT_TON_KG or weight
end

local function metres(text)
  local length = Measure.parse_value_meters(text)
  return length and text:match("%d%s*ft$") and length * 0.3048 or length
end

-- The stock profile reads only the first of these tags that a way has, and none that is about lorries.
local limits = {}
if vehicle.height then
  local weight = vehicle.weight * 1000
  local length = not is_lorry and 4.8 or vehicle.weight <= 7.5 and 8 or vehicle.weight <= 32 and 12 or 16.5
  for key, own in pairs({ maxheight = vehicle.height, maxwidth = vehicle.width, maxlength = length }) do
    limits[key], limits[key .. ":physical"] = { own, metres }, { own, metres }
  end
  limits.maxweight, limits.maxweightrating = { weight, kilograms }, { weight, kilograms }
  for _, key in ipairs(is_lorry and { "maxweight", "maxweightrating", "maxlength" } or {}) do
    limits[key .. ":hgv"] = limits[key]
  end
end

-- Whether a limit keeps the vehicle out, and whether one admits it only to deliver.
local function is_kept_out(object, direction)
  local only_to_deliver = false
  for key, limit in pairs(limits) do
    local text = object:get_value_by_key(key .. direction) or object:get_value_by_key(key)
    local most = text and limit[2](text)
    if most and most < limit[1] - 1e-6 then
      local exception = object:get_value_by_key(key .. ":conditional") or ""
      if not (exception:match("none%s*@[%s(]*destination") or exception:match("none%s*@[%s(]*delivery")) then
        return true
      end
      only_to_deliver = true
    end
  end
  return false, only_to_deliver
end

local function is_avoided(way, is_ferry)
  local toll = is_lorry and way:get_value_by_key("toll:hgv") or way:get_value_by_key("toll")
  local highway = way:get_value_by_key("highway")
  return vehicle.avoid.ferry and is_ferry
    or vehicle.avoid.toll and toll == "yes"
    or vehicle.avoid.motorway and (highway == "motorway" or highway == "motorway_link")
    or vehicle.mode == "bicycle" and highway == "steps"
end

local function setup()
  local profile = stock.setup()
  if vehicle.height or next(vehicle.avoid) then
    profile.excludable = Sequence {} -- each would be contracted apart, and none is asked for
  end
  if vehicle.height then
    profile.vehicle_height, profile.vehicle_weight, profile.vehicle_length = 0, 0, 0 -- `limits` has them
    profile.vehicle_width = vehicle.width - 0.001 -- for `width` and `narrow`; an exact fit may pass
  end
  if is_lorry then
    -- `motorcar` stays beside it: a road that is closed to cars is closed to lorries, unless it says so.
    table.insert(profile.access_tags_hierarchy, 1, "hgv")
    table.insert(profile.restrictions, 1, "hgv")
    profile.vehicle_max_speed = LORRY_KMH
    profile.properties.u_turn_penalty = LORRY_TURNING_SECONDS
  end
  if vehicle.mode == "bicycle" then
    profile.use_public_transport = false
  end
  return profile
end

local has_told_of_ferries = false

local function process_way(profile, way, result, relations)
  local route = way:get_value_by_key("route")
  local is_ferry = route == "ferry" or route == "shuttle_train"
  if is_avoided(way, is_ferry) then
    return
  end
  stock.process_way(profile, way, result, relations)
  if is_ferry and not has_told_of_ferries then
    has_told_of_ferries = true
    print("The map has ferries") -- builder.py looks for this line
  end
  if vehicle.height and (result.forward_speed > 0 or result.backward_speed > 0 or result.duration > 0) then
    local most = is_lorry and Measure.get_max_speed(way:get_value_by_key("maxspeed:hgv"))
    for _, side in ipairs({ "forward", "backward" }) do
      local is_out, only_to_deliver = is_kept_out(way, ":" .. side)
      if is_out then
        result[side .. "_mode"] = mode.inaccessible
      elseif only_to_deliver then
        result[side .. "_restricted"] = true
      end
      if most and most > 0 then
        result[side .. "_speed"] = math.min(result[side .. "_speed"], most * profile.speed_reduction)
      end
    end
  end
end

local function process_node(profile, node, result, relations)
  stock.process_node(profile, node, result, relations)
  if is_kept_out(node, "") or vehicle.avoid.toll and node:get_value_by_key("barrier") == "toll_booth" then
    obstacle_map:add(node, Obstacle.new(obstacle_type.barrier))
  end
end

local function process_turn(profile, turn)
  stock.process_turn(profile, turn)
  if is_lorry and turn.is_u_turn then
    turn.weight = math.min(turn.weight + LORRY_TURNING_WEIGHT, constants.max_turn_weight)
  end
end

return { setup = setup, process_way = process_way, process_node = process_node, process_turn = process_turn }
