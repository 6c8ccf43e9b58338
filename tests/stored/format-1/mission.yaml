site: {latitude: 47.3977, longitude: 8.5456, altitude: 488}
structure: {box: [10, 8, 6]}
inspection: {distance: 6, overlap: 0.2, camera: {fov: [74, 53]}}
safety: {clearance: 2.5, separation: 5, min_altitude: 2}
fleet:
  - {name: alpha, autopilot: px4, pad: [-5, -18, 0], speed: 4, endurance: 260, batteries: 3}
  - {name: bravo, autopilot: ardupilot, pad: [5, -18, 0], speed: 4, endurance: 260, batteries: 3}
