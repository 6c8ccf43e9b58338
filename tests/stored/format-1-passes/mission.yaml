site:
  latitude: 47.3977
  longitude: 8.5456
  altitude: 488
  control_points:
    - {name: SW, model: [-15, -10, 0], latitude: 47.39761006, longitude: 8.54540131, altitude: 488.00}
    - {name: NE, model: [15, 10, 0], latitude: 47.39778994, longitude: 8.54579869, altitude: 488.00}
structure: {box: [14, 4, 5]}
inspection: {distance: 6, overlap: [0.7, 0.3], capture: moving, camera: {fov: [74, 53], shutter: 0.001, interval: 0.7}}
safety: {clearance: 2.5, separation: 5, min_altitude: 2}
planning: {wind: 2}
fleet:
  - {name: alpha, autopilot: px4, pad: [-5, -18, 0], speed: 4, endurance: 600, batteries: 3}
  - {name: bravo, autopilot: ardupilot, pad: [5, -18, 0], speed: 4, endurance: 600, batteries: 3}
