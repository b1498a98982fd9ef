image_width: 1280
image_height: 720
camera_matrix:
   rows: 3
   cols: 3
   data: [704, 0, 636, 0, 706, 364, 0, 0, 1]
distortion_model: plumb_bob
distortion_coefficients:
   rows: 1
   cols: 5
   data: [-0.17, 0.03, 0.001, -0.002, 0]
rectification_matrix:
   rows: 3
   cols: 3
   data: [1, 0, 0, 0, 1, 0, 0, 0, 1]
projection_matrix:
   rows: 3
   cols: 4
   data: [700, 0, 640, -84, 0, 700, 360, 0, 0, 0, 1, 0]
