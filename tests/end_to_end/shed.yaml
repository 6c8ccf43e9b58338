# A shed small enough to fly in seconds, yet with a far side that no straight line from the pads reaches.
site: {latitude: 47.3977, longitude: 8.5456, altitude: 488}
structure: {box: [16, 9, 7]}
inspection: {distance: 5, overlap: 0.3, camera: {fov: [74, 53]}}
safety: {clearance: 2.5, separation: 5, min_altitude: 2}
fleet:
  - {name: alpha, autopilot: px4, pad: [-10, -20, 0], speed: 4, endurance: 900, batteries: 2}
  - {name: bravo, autopilot: ardupilot, pad: [0, -20, 0], speed: 4, endurance: 900, batteries: 2}
  - {name: charlie, autopilot: px4, pad: [10, -20, 0], speed: 4, endurance: 900, batteries: 2}
