sensor_type: camera
T_BS:
  cols: 4
  rows: 4
  data: [0.0, 0.0, 1.0, 0.5, -1.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]
resolution: [1280, 720]
camera_model: pinhole
intrinsics: [700, 702, 640, 360]
distortion_model: radial-tangential
distortion_coefficients: [-0.17, 0.03, 0.001, -0.002]
