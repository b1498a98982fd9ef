%YAML:1.0
---
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [300, 0, 480, 0, 300, 320, 0, 0, 1]
dist_coeffs: !!opencv-matrix
   rows: 4
   cols: 1
   dt: d
   data: [-0.03, 0.01, -0.004, 0.0005]
resolution: [960, 640]
R_cam_ground: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [1.0, 0.0, 0.0, 0.0, -0.5, -0.8660254, 0.0, 0.8660254, -0.5]
t_cam_ground: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [0.0, 692.820323, 400.0]
