# Static, with the reference BLAS: the shared library would start OpenBLAS and its threads each run.
%/mono-curbs: LIBS += -l:liblinear.a -l:blas/libblas.a -lstdc++
