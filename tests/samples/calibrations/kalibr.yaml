cam0:
  camera_model: pinhole
  intrinsics: [700, 702, 640, 360]
  distortion_model: radtan
  distortion_coeffs: [-0.17, 0.03, 0.001, -0.002]
  resolution: [1280, 720]
cam1:
  camera_model: pinhole
  intrinsics: [704, 706, 636, 364]
  distortion_model: radtan
  distortion_coeffs: [-0.17, 0.03, 0.001, -0.002]
  resolution: [1280, 720]
  T_cn_cnm1:
  - [0.9998, 0, 0.019999, -0.12]
  - [0, 1, 0, 0]
  - [-0.019999, 0, 0.9998, 0]
  - [0, 0, 0, 1]
cam2:
  camera_model: pinhole
  intrinsics: [710, 710, 640, 360]
  distortion_model: radtan
  distortion_coeffs: [-0.17, 0.03, 0.001, -0.002]
  resolution: [1280, 720]
  T_cn_cnm1:
  - [1, 0, 0, -0.3]
  - [0, 1, 0, 0]
  - [0, 0, 1, 0]
  - [0, 0, 0, 1]
