%YAML:1.0
---
M1: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [700, 0, 640, 0, 702, 360, 0, 0, 1]
D1: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [-0.17, 0.03, 0.001, -0.002, 0]
M2: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [704, 0, 636, 0, 706, 364, 0, 0, 1]
D2: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [-0.17, 0.03, 0.001, -0.002, 0]
