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
project_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [-0.8032249, -2.2824808, 605.2254753, 0.0, -4.1555456, 740.9597171, 0.0, -0.0076083, 1.0]
scale_xy: [0.7, 0.8]
shift_xy: [-100, -50]
