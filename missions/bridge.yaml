# yaml-language-server: $schema=mission.schema.json
# A road bridge, with its underside. The distance follows from the wanted detail and the camera.
site: {latitude: 47.3977, longitude: 8.5456, altitude: 488}
structure: {mesh: bridge.obj, heading: 15}
inspection:
  resolution: 1.5           # millimetres per pixel
  overlap: 0.3
  camera: {preset: sony-a6000}
  pitch_limits: [-90, 90]   # this gimbal can look straight up
safety:
  clearance: 2.5
  separation: 5
  min_altitude: 3
  no_fly:
    - [[-60, 28, 0], [60, 36, 30]]   # a power line to the north
fleet:
  - {name: alpha, autopilot: px4, pad: [-10, -26, 0], speed: 4, endurance: 1500, batteries: 3}
  - {name: bravo, autopilot: ardupilot, pad: [2, -28, 0], speed: 4, endurance: 1500, batteries: 3}
