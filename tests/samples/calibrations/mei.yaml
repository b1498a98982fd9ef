%YAML:1.0
model_type: MEI
image_width: 1400
image_height: 1400
mirror_parameters:
   xi: 2.2
distortion_parameters:
   k1: 0.02
   k2: 1.6
   p1: 0.0004
   p2: -0.0004
projection_parameters:
   gamma1: 1330
   gamma2: 1332
   u0: 710
   v0: 700
