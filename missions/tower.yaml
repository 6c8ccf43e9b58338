# yaml-language-server: $schema=mission.schema.json
# A lattice mast, and two drones that differ. The cabin at its foot is avoided but not photographed.
site: {latitude: 47.3977, longitude: 8.5456, altitude: 488}
structure: {mesh: tower.obj}
obstacles:
  - {box: [6, 3, 3], position: [11, 4, 0]}
inspection:
  distance: 6
  overlap: 0.3
  camera: {sensor: [13.2, 8.8], focal_length: 8.8, pixels: [5472, 3648]}
safety: {clearance: 3, separation: 5, min_altitude: 2, ceiling: 60}
fleet:
  - {name: alpha, autopilot: ardupilot, pad: [-6, -22, 0], speed: 4, endurance: 1500, batteries: 2}
  - {name: bravo, autopilot: px4, pad: [6, -22, 0], speed: 3, climb_rate: 2, endurance: 1100, batteries: 3}
