%YAML:1.0
---
R: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [0.9998, 0, 0.019999, 0, 1, 0, -0.019999, 0, 0.9998]
T: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [-120, 0, 0]
P1: !!opencv-matrix
   rows: 3
   cols: 4
   dt: d
   data: [700, 0, 640, 0, 0, 700, 360, 0, 0, 0, 1, 0]
P2: !!opencv-matrix
   rows: 3
   cols: 4
   dt: d
   data: [700, 0, 640, -84000, 0, 700, 360, 0, 0, 0, 1, 0]
