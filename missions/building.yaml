# yaml-language-server: $schema=mission.schema.json
# A small hall with a stair tower, shared by a mixed fleet of three. `covey demo` flies it.
site: {latitude: 47.3977, longitude: 8.5456, altitude: 488}
structure: {mesh: building.obj}
inspection: {distance: 6, overlap: 0.3, camera: {fov: [74, 53]}}
safety: {clearance: 2.5, separation: 5, min_altitude: 2}
fleet:
  - {name: alpha, autopilot: px4, pad: [-12, -22, 0], speed: 4, endurance: 1200, batteries: 2}
  - {name: bravo, autopilot: ardupilot, pad: [0, -22, 0], speed: 4, endurance: 1200, batteries: 2}
  - {name: charlie, autopilot: px4, pad: [12, -22, 0], speed: 4, endurance: 1200, batteries: 2}
