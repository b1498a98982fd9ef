sensor_type: camera
T_BS:
  cols: 4
  rows: 4
  data: [0.0199987, 0.0, 0.9998, 0.5023998, -0.9998, 0.0, 0.0199987, -0.119976, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]
resolution: [1280, 720]
camera_model: pinhole
intrinsics: [704, 706, 636, 364]
distortion_model: radial-tangential
distortion_coefficients: [-0.17, 0.03, 0.001, -0.002]
