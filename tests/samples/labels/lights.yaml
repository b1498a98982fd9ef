- annotations:
  - {class: Green, x_width: 5, xmin: 1, y_height: 9, ymin: 2}
  filename: a.jpg
- boxes:
  - {label: Red, occluded: false, x_max: 5, x_min: 1, y_max: 9, y_min: 2}
  path: b.png
