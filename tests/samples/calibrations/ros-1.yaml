image_width: 1280
image_height: 720
camera_matrix:
   rows: 3
   cols: 3
   data: [700, 0, 640, 0, 702, 360, 0, 0, 1]
distortion_model: plumb_bob
distortion_coefficients:
   rows: 1
   cols: 5
   data: [-0.17, 0.03, 0.001, -0.002, 0]
rectification_matrix:
   rows: 3
   cols: 3
   data: [0.9998, 0, 0.019999, 0, 1, 0, -0.019999, 0, 0.9998]
projection_matrix:
   rows: 3
   cols: 4
   data: [700, 0, 640, 0, 0, 700, 360, 0, 0, 0, 1, 0]
