<?xml version="1.0"?>
<opencv_storage>
<CM1 type_id="opencv-matrix">
  <rows>3</rows><cols>3</cols><dt>d</dt>
  <data>700 0 640 0 702 360 0 0 1</data></CM1>
<D1 type_id="opencv-matrix">
  <rows>1</rows><cols>5</cols><dt>d</dt>
  <data>-0.17 0.03 0.001 -0.002 0</data></D1>
<CM2 type_id="opencv-matrix">
  <rows>3</rows><cols>3</cols><dt>d</dt>
  <data>704 0 636 0 706 364 0 0 1</data></CM2>
<D2 type_id="opencv-matrix">
  <rows>1</rows><cols>5</cols><dt>d</dt>
  <data>-0.17 0.03 0.001 -0.002 0</data></D2>
<R type_id="opencv-matrix">
  <rows>3</rows><cols>1</cols><dt>d</dt>
  <data>0 0.02 0</data></R>
<T type_id="opencv-matrix">
  <rows>3</rows><cols>1</cols><dt>d</dt>
  <data>-0.12 0 0</data></T>
</opencv_storage>
