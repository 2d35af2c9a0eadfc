# The steady45 preset has road45's words, in on-air format 2 and with these copies. Designing this
# anew gives other words of the same distances.
air_format: 2
length: 45
seed: 1
levels:
  - name: A # services and courtesy
    corrects: 6
    messages: [
      parking_free, parking_full, parking_paid, parking_left, parking_right, parking_ahead,
      parking_underground, parking_accessible, parking_short_stay, parking_residents_only,
      charger_free, charger_busy, charger_fast, charger_out_of_order, fuel_ahead, fuel_closed,
      hydrogen_ahead, rest_area_ahead, rest_area_full, food_ahead, toilets_ahead, lodging_ahead,
      workshop_ahead, car_wash_ahead, hospital_ahead, information_ahead, viewpoint_ahead,
      toll_ahead, toll_paid, toll_lane_open, toll_lane_closed, ferry_ahead, border_ahead,
      station_ahead, airport_ahead, park_and_ride, bus_stop_ahead, taxi_rank_ahead, taxi_free,
      taxi_hired, loading_zone, delivery_in_progress, pick_up_point, drop_off_point,
      low_emission_zone, congestion_charge_zone, weigh_station_ahead, hello, goodbye, thank_you,
      sorry, after_you, acknowledged, please_repeat, learner_driver, automated_driving,
      manual_driving, your_lights_are_off, your_door_is_open, your_tyre_is_flat,
      dip_your_headlights, leaving_parking_space, seeking_parking_space, link_test]
  - name: B # traffic and road information
    corrects: 6
    messages: [
      speed_limit_10, speed_limit_20, speed_limit_30, speed_limit_40, speed_limit_50,
      speed_limit_60, speed_limit_70, speed_limit_80, speed_limit_90, speed_limit_100,
      speed_limit_110, speed_limit_120, speed_limit_130, speed_limit_ends, traffic_clear,
      traffic_slow, traffic_heavy, detour_left, detour_right, exit_ahead, tunnel_ahead,
      bridge_ahead, roundabout_ahead, junction_ahead, steep_climb, steep_descent, height_limit,
      weight_limit, width_limit, bus_lane, no_overtaking, overtaking_allowed]
  - name: C # intentions
    corrects: 7
    messages: [
      turn_left, turn_right, go_straight, u_turn, change_lane_left, change_lane_right, merge_left,
      merge_right, overtaking, pulling_over, pulling_out, reversing, accelerating, platoon_join,
      platoon_leave, platoon_follow]
  - name: D # cautions
    corrects: 8
    copies: 2
    messages: [
      slow_down, keep_distance, give_way, queue_ahead, roadworks, lane_closed, road_closed,
      school_zone, sharp_bend, fog, ice, flooding, crosswind, signal_green, signal_amber,
      level_crossing]
  - name: E # hazards
    corrects: 9
    copies: 6
    messages: [
      pedestrian, cyclist, animal, obstacle, accident_ahead, emergency_vehicle, wrong_way_driver,
      signal_red]
  - name: F # act at once
    corrects: 10
    copies: 12
    messages: [idle, brake, stop, collision_warning]
